"""The pages for logging in, one's own account, and groups."""

import re
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from otolith_backend.accounts.credentials import tokens_of
from otolith_backend.accounts.passwords import SHORTEST
from otolith_backend.accounts.service import has_admin
from otolith_backend.authentication import CallerDep, VisitorDep, public
from otolith_backend.dependencies import ServicesDep
from otolith_backend.groups.service import describe
from otolith_backend.store.tables import Role
from otolith_frontend.rendering import render

router = APIRouter()
_OWN_PAGE = re.compile(r"/(?![/\\])[!-\[\]-~]*")


@router.get("/login")
@public
def login_page(services: ServicesDep, visitor: VisitorDep, then: Annotated[str, Query(alias="next")] = "/") -> Response:
    then = then if _OWN_PAGE.fullmatch(then) else "/"
    if visitor is not None:
        return RedirectResponse(then, 303)
    with services.database.read() as session:
        return render("login.html", None, then=then, has_admin=has_admin(session))


@router.get("/join")
@public
def join_page(visitor: VisitorDep) -> HTMLResponse:
    return render("join.html", visitor, shortest=SHORTEST)


@router.get("/account")
def account_page(services: ServicesDep, caller: CallerDep) -> HTMLResponse:
    with services.database.read() as session:
        return render("account.html", caller, tokens=tokens_of(session, caller.require_account()), shortest=SHORTEST)


@router.get("/groups")
def groups_page(caller: CallerDep) -> HTMLResponse:
    caller.require_account()
    return render("groups.html", caller)


@router.get("/groups/{group_id}")
def group_page(group_id: str, services: ServicesDep, caller: CallerDep) -> HTMLResponse:
    with services.database.read() as session:
        return render("group.html", caller, group=describe(session, caller, group_id), roles=list(Role))
