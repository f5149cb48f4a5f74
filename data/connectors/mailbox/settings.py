"""A `[mailboxes.NAME]` table."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..base import BaseSettings

INBOX = "INBOX"
START_CHOICES = '"new" to leave the mail that is there alone, "all" to route it, or a date to route mail from that day'

Name = Annotated[str, Field(min_length=1, max_length=200)]


def _start(value: Any) -> Any:
    if value in ("new", "all"):
        return value
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"must be {START_CHOICES}") from None


class MailboxSettings(BaseSettings):
    host: Name
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    tls: bool = True
    ca_file: Name | None = None
    user: Name
    password_env: Name
    queue: Name | None = None
    start: Annotated[Literal["new", "all"] | date | None, BeforeValidator(_start)] = None
    agents_folder: Name = "Agents"
    done_folder: Name = "Done"
    aside_folder: Name = "Set aside"
    sent_folder: Name | None = None
    poll: Annotated[float, Field(gt=0, le=600)] = 2
    timeout: Annotated[float, Field(gt=0, le=600)] = 30

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ca_file and not self.tls:
            raise ValueError("ca_file is of no use with tls = false")
        folders = [name.casefold() for name in (INBOX, self.agents_folder, self.done_folder, self.aside_folder)]
        if len(set(folders)) < len(folders) or any(name.startswith(f"{folders[1]}/") for name in folders):
            raise ValueError("agents_folder, done_folder and aside_folder must be apart, and none of them the inbox")
        return self
