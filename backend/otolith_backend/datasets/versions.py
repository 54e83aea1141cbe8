"""Versions of a dataset. Its files never change: a correction or an edit is a new dataset, with a new `import.json`."""

import logging
from collections.abc import Mapping

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from otolith.errors import InputError
from otolith.formats.importing.corrections import changes_in_words, with_changes
from otolith.formats.importing.import_file import Correction, covers, is_import_file
from otolith.formats.stock.sources import stock_as_understood
from otolith.formats.stock.tables import CORRECTIONS
from otolith.formats.text import printable
from otolith.sources import Source
from otolith_backend.access import Caller
from otolith_backend.datasets import service
from otolith_backend.datasets.schemas import DatasetBrief, DatasetOut, VersionOut
from otolith_backend.store.database import Database
from otolith_backend.store.tables import Dataset, DatasetFile, Role, Run

log = logging.getLogger(__name__)


def create(database: Database, caller: Caller, dataset_id: str, changes: Mapping[str, Correction | None]) -> DatasetOut:
    """The settings of an archive are left behind, since they were made for the data as they were."""
    with database.read() as session:
        previous = caller.fetch(session, Dataset, dataset_id, Role.MEMBER)
        files, controls = service.files_of(session, previous.id), service.controls_of(previous)
        group_id, name = previous.group_id, previous.name
    changed, stocks = with_changes(files, changes), set[str]()
    for key in changes:
        holders = {each.name for each in controls if each.is_imported and any(covers(file, key) for file in each.files)}
        if not holders:
            raise InputError(f"expected the key of an imported table, found {printable(key)!r}")
        stocks |= holders
    for control in sorted(stocks):
        stock_as_understood(changed, control)  # raises even if the dataset's other stocks can be read
    if not changes_in_words(files, changed):
        raise InputError("expected a correction or an edit, but nothing would change")
    dataset = service.new_dataset(caller, group_id=group_id, source=Source(changed), name=name)
    with database.write() as session:
        previous = caller.fetch(session, Dataset, dataset_id, Role.MEMBER, lock=True)
        caller.fetch(session, Dataset, family(session, caller, previous)[0].id, lock=True)  # one number at a time
        dataset.previous_id, dataset.source_run_id = previous.id, previous.source_run_id
        dataset.version = 1 + family(session, caller, previous)[-1].version
        session.add(dataset)
        session.flush()
        log.info("Dataset %s made from %s by %s", dataset.id, previous.id, caller.name)
        return DatasetOut.model_validate(dataset)


def family(session: Session, caller: Caller, dataset: Dataset) -> list[Dataset]:
    """Every version, the first first. Two may have been made from the same one."""
    found, newly = {dataset.id: dataset}, [dataset]
    while newly:
        ids, previous_ids = [each.id for each in newly], [each.previous_id for each in newly]
        kin = caller.visible(Dataset).where(or_(Dataset.previous_id.in_(ids), Dataset.id.in_(previous_ids)))
        newly = [each for each in session.scalars(kin) if each.id not in found]
        found |= {each.id: each for each in newly}
    return sorted(found.values(), key=lambda each: each.version)


def history(session: Session, caller: Caller, dataset: Dataset) -> list[VersionOut]:
    versions = family(session, caller, dataset)
    ids = [each.id for each in versions]
    counts = select(Run.dataset_id, func.count()).where(Run.dataset_id.in_(ids)).group_by(Run.dataset_id)
    n_runs = {key: count for key, count in session.execute(counts)}  # noqa: C416
    corrections: dict[str | None, dict[str, bytes]] = {key: {} for key in ids}
    stored = select(DatasetFile.dataset_id, DatasetFile.name, DatasetFile.content)
    for key, name, content in session.execute(
        stored.where(DatasetFile.dataset_id.in_(ids), DatasetFile.name.endswith(CORRECTIONS))
    ):
        corrections[key] |= {name: content} if is_import_file(name) else {}
    return [
        VersionOut(
            **dict(DatasetBrief.model_validate(each)),
            changes=changes_in_words(corrections.get(each.previous_id, {}), corrections[each.id])
            if each.version > 1
            else [],
            n_runs=n_runs.get(each.id, 0),
        )
        for each in versions
    ]
