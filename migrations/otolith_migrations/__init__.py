"""The database's schema, as Alembic migrations. A released migration is never edited."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection


class UnknownSchemaError(RuntimeError):
    """The database was written by a newer Otolith."""


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Migrate within the caller's transaction."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    current = MigrationContext.configure(connection).get_current_revision()
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    for schema in {current, revision} - {None, "head", *known}:
        raise UnknownSchemaError(f"its schema is {schema}, and this Otolith knows up to {known[0]}: upgrade Otolith")
    command.upgrade(config, revision)
