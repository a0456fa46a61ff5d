"""Paging of lists, and filtering them by valuation time."""

from datetime import datetime
from typing import Any, Generic, Self, TypeVar

from pydantic import Field
from sqlalchemy import ColumnElement, Select, func
from sqlalchemy.orm import InstrumentedAttribute, Session

from vdv_app.kit.schemas import Input, Output, Since, Until

Item = TypeVar("Item", bound=Output)


class PageQuery(Input):
    limit: int = Field(default=50, ge=1, le=500, description="The most items to return.")
    offset: int = Field(default=0, ge=0, lt=2**31, description="How many items to skip.")


class DatedPageQuery(PageQuery):
    as_of_from: Since | None = Field(default=None, description="The earliest valuation date or time, inclusive.")
    as_of_to: Until | None = Field(default=None, description="The latest valuation date or time, inclusive.")

    def dated(self, as_of: InstrumentedAttribute[datetime]) -> list[ColumnElement[bool]]:
        bounds = []
        if self.as_of_from:
            bounds.append(as_of >= self.as_of_from)
        if self.as_of_to:
            bounds.append(as_of <= self.as_of_to)
        return bounds


class Page(Output, Generic[Item]):
    items: list[Item]
    total: int = Field(description="How many items match the filters, on all pages.")
    limit: int
    offset: int

    @classmethod
    def fetch(cls, session: Session, rows: Select[Any], query: PageQuery) -> Self:
        counted = rows.with_only_columns(func.count(), maintain_column_froms=True).order_by(None)
        items = session.scalars(rows.limit(query.limit).offset(query.offset)).all()
        return cls.model_validate(
            {"items": items, "total": session.scalar(counted), "limit": query.limit, "offset": query.offset},
            from_attributes=True,
        )
