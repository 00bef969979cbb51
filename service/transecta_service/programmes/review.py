"""Reviewing an edition, publishing it, and withdrawing or superseding it. Each only adds to its record."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from sqlalchemy import Connection

from transecta.errors import InputError
from transecta_models import editions, keys, programmes, publications
from transecta_models.database import Database
from transecta_models.editions import Edition
from transecta_models.errors import Conflict
from transecta_models.people import Person
from transecta_service.problems import Forbidden
from transecta_service.programmes import sensitive
from transecta_service.publishing import entries
from transecta_service.publishing.requests import Metres, PublicationDetails
from transecta_service.texts import Name, Reason, Text
from transecta_workers.contract import Model


class ReviewRequest(Model):
    """What a reviewer says of an edition."""

    verdict: Literal["approve", "reject", "comment"]
    text: Text = ""
    """A comment or a rejection needs one."""

    @model_validator(mode="after")
    def _check_text(self) -> Self:
        if self.verdict != "approve" and not self.text:
            raise InputError("Write what the author should know.", field="text", code="setting-missing")
        return self


class PublicationRequest(PublicationDetails):
    """What readers are told of a published edition. By default, its title is the programme's name and its number."""

    finest_cells: Annotated[dict[str, Metres | None], Field(max_length=1000)] = {}  # noqa: RUF012
    """The finest cell of single species, by their values. A species that is left out keeps the limit with which the
    programme last published it, as does `finest_cell`. Null lifts a limit."""
    supersedes: Name | None = None
    """The id of a published edition of the same programme that this one corrects. That one stays readable."""
    reason: Reason | None = None
    """Why it is superseded."""

    @model_validator(mode="after")
    def _check_reason(self) -> Self:
        if self.supersedes and not self.reason:
            raise InputError("Say why the other edition is superseded.", field="reason", code="setting-missing")
        return self


def review(connection: Connection, edition: Edition, request: ReviewRequest, by: Person, key: str | None) -> None:
    """Add a review. A verdict holds for the results as they are now."""
    if edition.has_recorded(key):
        return
    if request.verdict != "comment":
        edition.require(
            "draft", "approved", otherwise="Only a finished edition that is not yet published takes a verdict."
        )
    if request.verdict == "approve":
        if not any(run.status == "successful" for run in edition.runs):
            raise Conflict("No run of the edition has a result, so there is nothing to approve.")
        _require_another(connection, edition, by)
    is_own = request.verdict == "approve" and by.identity is not None and edition.has_author(by)
    noted = {"by_its_author": True} if is_own else {}
    edition.record(connection, request.verdict, by, request.text, key, results=edition.results, **noted)


def publish(
    database: Database, connection: Connection, edition: Edition, request: PublicationRequest, by: Person
) -> None:
    """Let anyone read an approved edition, and lock what it rests on. Sent again, it describes the edition anew."""
    edition.require(
        "approved", "published", otherwise="Only an approved edition can be published, and a withdrawn one stays so."
    )
    programme = programmes.get(connection, edition.row.workspace, edition.row.programme).definition
    details = request.model_dump(exclude={"reason"}) | sensitive.limits(
        connection, edition, request.model_dump(exclude_unset=True)
    )
    details["title"] = request.title or f"{programme['name']}, edition {edition.row.number}"
    before = edition.last("publish")
    if before and before.details == details:
        return
    if before is None:
        approval = edition.last("approve")
        assert approval is not None
        _require_another(connection, edition, Person(approval.author, approval.author_identity))
        editions.lock_contents(connection, edition)
        editions.set_published(connection, edition, True)
        editions.compare_with_published(connection, edition)
    if request.supersedes and request.supersedes != (before and before.details["supersedes"]):
        _supersede(connection, Edition.get(connection, edition.row.workspace, request.supersedes), edition, by, request)
    details["supersedes"] = request.supersedes or (before and before.details["supersedes"])
    edition.record(connection, "publish", by, request.reason, **details)
    cells = sensitive.run_cells(edition, programme, details)
    entries.publish_edition(database, connection, edition, programme, details, cells)


def withdraw(connection: Connection, edition: Edition, reason: str, by: Person) -> None:
    """Close a published edition's results to outsiders, who are then told why. Nothing of it is erased."""
    edition.require("published", "withdrawn", otherwise="Only a published edition can be withdrawn.")
    if edition.status == "published":
        editions.set_published(connection, edition, False)
        publications.remove(connection, edition.row.id)
        edition.record(connection, "withdraw", by, reason)


def _supersede(connection: Connection, old: Edition, new: Edition, by: Person, request: PublicationRequest) -> None:
    if old.row.series != new.row.series or old.row.number >= new.row.number:
        raise Conflict("An edition can supersede only an earlier edition of the same programme.")
    old.require("published", "withdrawn", otherwise="Only one that was published can be superseded.")
    if old.last("supersede"):
        raise Conflict(f"Edition {old.row.number} has been superseded already. Supersede the edition that replaced it.")
    old.record(connection, "supersede", by, request.reason, edition=new.row.id, edition_number=new.row.number)


def _require_another(connection: Connection, edition: Edition, approver: Person) -> None:
    if keys.needs_independent_review(connection, edition.row.workspace) and (
        approver.identity is None or edition.has_author(approver)
    ):
        raise Forbidden(
            "In this workspace, an edition must be approved by someone who did not run any part of it. "
            "A key that an admin made counts as that admin."
        )
