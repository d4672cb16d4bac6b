"""Connects the protocol's messages to the modules that answer them."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from syntoniq.notations import is_syntoniq
from syntoniqd.client import ControlError
from syntoniqd.lsp import appearance, completion, hover, mending, navigation, rehearsal
from syntoniqd.lsp.analysis import Analysis, OpenFiles
from syntoniqd.lsp.documents import Document, in_background
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.problems import Problems

_COMPLETION_PATIENCE = 0.5
"""The most seconds that completion waits for a compile, before using the previous result."""

# Whole texts, because pygls applies partial edits as if form feeds and U+2028 ended lines.
server = LanguageServer("syntoniqd", version("syntoniqd"), types.TextDocumentSyncKind.Full)
_documents: dict[str, Document] = {}
_files = OpenFiles()
_problems = Problems()


def _path(uri: str) -> Path:
    return Path(to_fs_path(uri) or uri.rpartition("/")[2])


def _buffer(uri: str) -> Buffer:
    text = server.workspace.get_text_document(uri).source
    encoding = types.PositionEncodingKind(server.workspace.position_encoding or "utf-16")
    return Buffer.of(uri, _path(uri), text, encoding.value)


def _document(identifier: types.TextDocumentIdentifier) -> Document:
    if identifier.uri not in _documents:
        raise JsonRpcInvalidParams(f"{identifier.uri} is not open")
    return _documents[identifier.uri]


def _analysed(analysis: Analysis) -> None:
    uri = analysis.buffer.uri
    own = os.path.realpath(analysis.buffer.source.path)
    if gained_or_lost := (_problems.files_of(uri) ^ analysis.files) - {own}:
        _files.look_again()
        _update(lambda other: os.path.realpath(other.source.path) in gained_or_lost)
    _publish(_problems.put(analysis))


def _publish(changed: dict[str, list[types.Diagnostic]]) -> None:
    for uri, problems in changed.items():
        number = server.workspace.get_text_document(uri).version if uri in _documents else None
        params = types.PublishDiagnosticsParams(uri, problems, number)
        server.text_document_publish_diagnostics(params)


def _update(is_affected: Callable[[Buffer], bool]) -> None:
    for document in _documents.values():
        if is_affected(document.buffer):
            document.update(document.buffer)


def _update_sharers(buffer: Buffer) -> None:
    """Recompile the open documents that include `buffer`'s file, or are included by it."""
    real = os.path.realpath(buffer.source.path)
    _update(lambda other: other.uri != buffer.uri and real in _problems.files_of(other.uri))


def _tell(kind: types.MessageType, message: str) -> None:
    server.window_show_message(types.ShowMessageParams(kind, message))


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    buffer = _buffer(uri := params.text_document.uri)
    _files.put(buffer.source)
    if uri in _documents:
        _documents[uri].update(buffer)
    else:
        _files.look_again()
        _documents[uri] = Document(buffer, _files, _analysed)
    _update_sharers(buffer)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(params: types.DidSaveTextDocumentParams) -> None:
    """After a save, recompile each open document that has errors or that reads other files."""
    _files.look_again()
    for document in _documents.values():
        if document.last and (document.last.has_dependencies or not document.last.compiles):
            document.update(document.buffer)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    if document := _documents.pop(uri, None):
        document.close()
        _files.close(document.buffer.source.path)
        _files.look_again()
        _update_sharers(document.buffer)
    _publish(_problems.close(uri))


@server.feature(types.TEXT_DOCUMENT_HOVER)
async def _hover(params: types.HoverParams) -> types.Hover | None:
    return hover.hover(await _document(params.text_document).analysis(), params.position)


@server.feature(
    types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=completion.TRIGGERS)
)
async def _complete(params: types.CompletionParams) -> types.CompletionList | None:
    document = _document(params.text_document)
    buffer = document.buffer
    if not is_syntoniq(buffer.source.path):
        return None
    with suppress(TimeoutError):
        await asyncio.wait_for(document.analysis(), _COMPLETION_PATIENCE if document.last else None)
    reading = document.last.reading if document.last else None
    return await in_background(partial(completion.complete, buffer, reading, params.position))


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def _symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    return navigation.symbols(await _document(params.text_document).analysis())


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(params: types.DefinitionParams) -> types.Location | None:
    return navigation.definition(await _document(params.text_document).analysis(), params.position)


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
async def _format(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    analysis = await _document(params.text_document).analysis()
    if not is_syntoniq(analysis.buffer.source.path):
        return None
    if not analysis.compiles:
        _tell(types.MessageType.Info, "The score is not formatted while it has errors.")
        return None
    return await in_background(partial(appearance.alignment, analysis.buffer))


@server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, appearance.LEGEND)
async def _colours(params: types.SemanticTokensParams) -> types.SemanticTokens | None:
    buffer = _document(params.text_document).buffer
    if not is_syntoniq(buffer.source.path):
        return None
    return await in_background(partial(appearance.colours, buffer))


@server.feature(types.TEXT_DOCUMENT_CODE_LENS)
async def _lenses(params: types.CodeLensParams) -> list[types.CodeLens]:
    return rehearsal.lenses(await _document(params.text_document).analysis())


@server.feature(types.TEXT_DOCUMENT_CODE_ACTION)
async def _actions(params: types.CodeActionParams) -> list[types.CodeAction]:
    if (only := params.context.only) and types.CodeActionKind.QuickFix not in only:
        return []
    analysis = await _document(params.text_document).analysis()
    mends = mending.actions(analysis, params.range)
    if only:
        return mends  # An editor that applies fixes on saving must not start the music.
    return mends + rehearsal.actions(analysis, params.range.start, params.range.end)


@server.command(rehearsal.PLAY)
async def _play(uri: str, label: str) -> None:
    await _rehearse(rehearsal.play, uri, label)


@server.command(rehearsal.LOOP)
async def _loop(uri: str, label: str) -> None:
    await _rehearse(rehearsal.loop, uri, label)


async def _rehearse(command: Callable[[Path, str], None], uri: str, label: str) -> None:
    try:
        await in_background(partial(command, _path(uri), label))
    except ControlError as error:
        _tell(types.MessageType.Error, str(error))
