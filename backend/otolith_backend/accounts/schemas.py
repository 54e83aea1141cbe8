"""What the API takes and says about accounts."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from otolith_backend.requests import Name, Request


class Login(Request):
    name: str
    password: str


class SessionOut(BaseModel):
    csrf_token: str = Field(description="Send it as X-CSRF-Token with every change made with the session's cookie.")


class PasswordChange(Request):
    old_password: str
    new_password: str


class UserOut(BaseModel):
    id: str
    name: str
    is_admin: bool


class TokenRequest(Request):
    name: Name


class TokenOut(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str
    created_at: datetime


class NewToken(TokenOut):
    token: str = Field(description="Shown only now. Send it as 'Authorization: Bearer ...'.")
