"""PostGIS tables that are written under a passing name, and renamed only when all is well."""

from __future__ import annotations

import contextlib
import secrets
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorLayerExporter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...qanat_engine.errors import OutputError
from ...qanat_engine.translation import tr
from . import formats
from .content import LayerContent
from .layer_files import fill

_NAME_BYTES = 63


def identity(uri: QgsDataSourceUri) -> tuple[str, ...]:
    """Equal for what may be one table. The host is left out, because one server has many names."""
    return uri.database() or uri.service(), _schema(uri), uri.table()


def describe(uri: QgsDataSourceUri) -> str:
    """The table's name for a message, without the password."""
    return ".".join(identity(uri))


def check_access(uri: QgsDataSourceUri) -> None:
    schema = "'" + _schema(uri).replace("'", "''") + "'"
    if _execute(uri, f"SELECT has_schema_privilege({schema}, 'CREATE')::int") != [[1]]:
        raise _cannot_write(uri, tr("you may not create tables in this schema"))


class StagedTables:
    def __init__(self, warn: formats.Warn, check_cancel: Callable[[], None]) -> None:
        self._warn, self._check_cancel = warn, check_cancel
        self._tables: list[tuple[QgsDataSourceUri, str]] = []

    def write(self, destination: QgsDataSourceUri, content: LayerContent) -> str:
        """Stage the table, and return the source that it will have as a layer."""
        uri, passing_name = QgsDataSourceUri(destination), f"qanat_{secrets.token_hex(6)}"
        spatial = content.wkb_type != QgsWkbTypes.Type.NoGeometry
        geometry = (uri.geometryColumn() or "geom") if spatial else ""
        content = formats.with_distinct_names(content, _NAME_BYTES, describe(uri), self._warn, {geometry})
        names = {name.casefold() for name in content.fields.names()}
        key = uri.keyColumn() or content.key_field() or formats.free_name("fid", names)
        self._tables.append((destination, passing_name))
        uri.setDataSource(_schema(uri), passing_name, geometry, "", key)
        exporter = QgsVectorLayerExporter(
            uri.uri(False), "postgres", content.fields, content.wkb_type, content.crs
        )
        try:
            if exporter.errorMessage():
                raise _cannot_write(destination, exporter.errorMessage())
            fill(exporter, content, describe(destination), self._check_cancel)
        finally:
            sip.delete(exporter)
        uri.setDataSource(_schema(uri), destination.table(), geometry, "", key)
        return uri.uri(False)

    def commit(self) -> None:
        by_database = defaultdict(list)
        for uri, passing_name in self._tables:
            by_database[uri.connectionInfo(False)].append((uri, passing_name))
        for tables in by_database.values():
            # Statements sent together are one transaction.
            statements = [
                f"DROP TABLE IF EXISTS {_qualified(uri, uri.table())}; "
                f"ALTER TABLE {_qualified(uri, passing_name)} RENAME TO {_quoted(uri.table())}"
                for uri, passing_name in tables
            ]
            _execute(tables[0][0], "; ".join(["SET LOCAL lock_timeout = '10s'", *statements]))
        self._tables.clear()

    def discard(self) -> None:
        for uri, passing_name in self._tables:
            with contextlib.suppress(OutputError):  # The first error is the one to report.
                _execute(uri, f"DROP TABLE IF EXISTS {_qualified(uri, passing_name)}")
        self._tables.clear()


def _schema(uri: QgsDataSourceUri) -> str:
    return uri.schema() or "public"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _qualified(uri: QgsDataSourceUri, table: str) -> str:
    return f"{_quoted(_schema(uri))}.{_quoted(table)}"


def _execute(uri: QgsDataSourceUri, statement: str) -> list[list[Any]]:
    provider = QgsProviderRegistry.instance().providerMetadata("postgres")
    try:
        return provider.createConnection(uri.connectionInfo(False), {}).executeSql(statement)
    except (QgsException, QgsProviderConnectionException) as error:  # QGIS 3.22 raises the first.
        raise _cannot_write(uri, str(error).rpartition("ERROR:")[2].rstrip("]")) from None


def _cannot_write(uri: QgsDataSourceUri, reason: str) -> OutputError:
    reason = reason.replace(uri.password(), "…") if uri.password() else reason
    return OutputError(
        tr("Cannot write the table {table}: {reason}", table=describe(uri), reason=reason.strip())
    )
