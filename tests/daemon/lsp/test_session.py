import os

import pytest

from tests.support.daemon import Daemon
from tests.support.lsp_client import CURSOR, Editor
from tests.support.scores import project, score

SCORE = """syntoniq(version=1) ; 🎻 é
define_scale(scale="pent") << 1 do 5/4 mi 3/2 so >>
$pair(2,) { 1:$1 $2 }
mark(label="🎺 intro") set_base_pitch(absolute=200) use_scale(scale="JI")
use_scale(scale="pent" part=low) save_pitch(note=C var="fifth")
[top.0] 1:A E':>
[low.0] $pair(do,so)
mark(label="end") transpose(written=A pitch_from=D,)
[top.0] 1:E oops?
restore_pitch(note=A var="fifth") repeat(start="🎺 intro" end="end")
"""
"""It has an error, as a score in an editor mostly does."""


@pytest.fixture(scope="module")
def socket(tmp_path_factory):
    return str(tmp_path_factory.mktemp("run") / "socket")


@pytest.fixture(scope="module")
def session(socket):
    with Editor(os.environ | {"SYNTONIQD_SOCKET": socket}) as editor:
        yield editor


@pytest.fixture
def editing(session, tmp_path):
    """Opens a text, with the cursor where a piece of it shows."""

    def editing(cursor="", text=SCORE, name="my score.stq"):
        piece = cursor.replace(CURSOR, "")
        assert piece in text
        session.open(tmp_path / name, text.replace(piece, cursor, 1))
        return session

    return editing


def test_diagnostics_follow_the_typing(editing):
    editor = editing()
    assert [editor.covered(d["range"]) for d in editor.diagnostics()] == ["oops?"]
    editor.type(SCORE.replace(" oops?", ""))
    assert editor.diagnostics() == []


def test_places_are_right_after_wide_characters_and_with_any_line_end(editing):
    text = '\ufeffsyntoniq(version=1) mark(label="🎺")\r\nmark(label="é🎺\u2028") mark(label="🎺")'
    editor = editing(text=text)
    (found,) = editor.diagnostics()
    first = found["relatedInformation"][0]["location"]["range"]
    assert [editor.covered(found["range"]), editor.covered(first)] == ['"🎺"', '"🎺"']
    assert found["range"]["start"] == {"line": 1, "character": 30}


@pytest.mark.parametrize("name", ["a.td", "a.seq"])
def test_other_notations_get_their_own_diagnostics(editing, name):
    editor = editing(text="syntoniq(version=1)", name=name)
    assert editor.diagnostics() != []
    assert editor.ask("semanticTokens/full") is None


def test_a_fault_in_a_scala_file_shows_on_its_name_until_a_save(editing, tmp_path):
    (tmp_path / "x.scl").write_text("bad\n1\n-2\n")
    editor = editing(text='syntoniq(version=1)\nimport_scale(scale="x" path="x.scl")')
    (found,) = editor.diagnostics()
    assert (editor.covered(found["range"]), found["message"][:13]) == ("x.scl", "x.scl, line 3")
    (tmp_path / "x.scl").write_text("good\n1\n2\n")
    editor.notify("textDocument/didSave", textDocument={"uri": editor.uri})
    assert editor.diagnostics() == []


@pytest.mark.parametrize(
    ("cursor", "words"),
    [
        ("1:A ‸E'", "E' = 500 (500.000 Hz)\n5/2 (1586.314 cents) from the root of JI"),
        ("E':‸>", "E' = 500"),
        ("1:A ‸E'", "letters are ratios in this scale: E is 5/4\nbase pitch"),
        ("‸1:E oops", "E = 500/3 (166.667 Hz)"),
        ("do,s‸o", "so = 300 (300.000 Hz)"),
        ("pitch_from=‸D,", "D, = 400/3"),
        ("5/4 ‸mi", "mi = 5/4 (386.314 cents)"),
        ("‸3/2 so", "701.955 cents"),
        ('intro") set_‸base', "Move the pitch"),
        ("pitch_‸from", "has the pitch now"),
        ('end="‸end"', "beat 2"),
    ],
)
def test_hover_tells_of_the_word_in_the_tuning_at_that_place(editing, cursor, words):
    assert words in editing(cursor).ask("hover")["contents"]["value"]


@pytest.mark.parametrize("cursor", ["; 🎻‸ é", "oops?‸"])
def test_hover_has_nothing_for_a_comment_or_a_mistake(editing, cursor):
    assert editing(cursor).ask("hover") is None


@pytest.mark.parametrize(
    ("typing", "label", "result", "absent"),
    [
        ("tr‸", "transpose", "transpose", "bpm"),
        ("tempo(bpm=9 ‸", "duration", "tempo(bpm=9 duration=", "bpm"),
        ('use_scale(scale="p‸x")', "pent", 'use_scale(scale="pent")', "end"),
        ("use_scale(scale=‸)", "19-EDO", 'use_scale(scale="19-EDO")', "end"),
        ('repeat(end="🎺" start="‸', "🎺 intro", 'repeat(end="🎺" start="🎺 intro"', "JI"),
        ("[low.0] 1:‸", "mi", "[low.0] 1:mi", "E"),
        ("[top.0] 1:A ‸", "E", "[top.0] 1:A E", "mi"),
        ("transpose(written=‸ part=low)", "so", "transpose(written=so part=low)", "E"),
        ("[‸", "low", "[low", "tempo"),
        ("[top.0] $‸", "$pair", "[top.0] $pair", "E"),
    ],
)
def test_completion_offers_what_fits_at_the_cursor(editing, typing, label, result, absent):
    editor = editing(text=SCORE + typing)
    items = {item["label"]: item["textEdit"] for item in editor.ask("completion")["items"]}
    assert absent not in items
    assert edited(editor.text, [items[label]]) == SCORE + result


@pytest.mark.parametrize(
    "typing", ["; ‸", "[top.0] 1:A:‸", 'mark(label="‸', 'define_scale(scale="‸']
)
def test_completion_keeps_quiet_where_no_known_name_belongs(editing, typing):
    assert editing(text=SCORE + typing).ask("completion")["items"] == []


@pytest.mark.parametrize(
    ("cursor", "line", "text"),
    [
        ('start="🎺‸', 3, '"🎺 intro"'),
        ('"pe‸nt" part', 1, '"pent"'),
        ("do,‸so", 1, "so"),
        ("$pa‸ir(do", 2, "$pair"),
        ('A var="‸fifth', 4, '"fifth"'),
        ("part=‸low", 6, "[low.0]"),
    ],
)
def test_a_name_leads_to_its_definition(editing, cursor, line, text):
    editor = editing(cursor)
    where = editor.ask("definition")["range"]
    assert (where["start"]["line"], editor.covered(where)) == (line, text)


def test_marks_are_the_symbols(editing):
    symbols = editing().ask("documentSymbol")
    assert [(s["name"], s["range"]["end"]["line"]) for s in symbols] == [
        ("🎺 intro", 7),
        ("end", 10),
    ]


def test_each_word_has_the_colour_of_its_role(editing):
    editor = editing(text='mark(label="🎺") f(a=1) ; é\n\n[p.0] 1/2:c\':~ | $m()')
    legend = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    data, line, column, seen = editor.ask("semanticTokens/full")["data"], 0, 0, {}
    for down, right, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        start, end = ({"line": line, "character": at} for at in (column, column + length))
        seen.setdefault(legend[kind], []).append(editor.covered({"start": start, "end": end}))
    assert seen == {
        "function": ["mark", "f"],
        "parameter": ["label", "a"],
        "string": ['"🎺"'],
        "number": ["1", "0", "1/2"],
        "comment": ["; é"],
        "namespace": ["p"],
        "enumMember": ["c'"],
        "operator": [":~", "|"],
        "macro": ["$m"],
    }


def test_formatting_aligns_a_good_score_and_leaves_a_broken_one(editing):
    options = {"tabSize": 4, "insertSpaces": True}
    editor = editing(text="syntoniq(version=1)\r\n[p.0]  1:c d ; 🎺\r\n[p.10] 2:e\r\n")
    tidy = "syntoniq(version=1)\r\n [p.0] 1:c d  ; 🎺\r\n[p.10] 2:e\r\n"
    assert edited(editor.text, editor.ask("formatting", options=options)) == tidy
    editor.type(SCORE)
    assert editor.ask("formatting", options=options) is None
    assert "errors" in editor.shown_message()


def test_each_mark_offers_to_play_and_loop_and_says_if_no_daemon_runs(editing):
    editor = editing("[low‸")
    commands = [lens["command"] for lens in editor.ask("codeLens")]
    assert [c["title"] for c in commands] == ["Play from here", "Loop this section"] * 2
    here = {"start": editor.position, "end": editor.position}
    actions = editor.ask("codeAction", range=here, context={"diagnostics": []})
    assert [action["command"] for action in actions] == commands[:2]
    editor.run(commands[0])
    assert "no daemon is running" in editor.shown_message()


def test_lenses_play_and_loop_in_the_running_daemon(editing, socket, tmp_path, monkeypatch):
    monkeypatch.setenv("SYNTONIQD_SOCKET", socket)
    other = project(tmp_path, "[p.0] 1:h100")
    text = score("= a\n[p.0] 64:h200\n= b\n[p.0] 1/2:h300 h400\n= c\n[p.0] 1:" + "h500 " * 64)
    (tmp_path / "mine.stq").write_text(text)
    editor = editing(text=text + 'mark(label="unsaved")', name="mine.stq")
    commands = [lens["command"] for lens in editor.ask("codeLens")]
    play, loop = ({c["arguments"][1]: c for c in commands[first::2]} for first in (0, 1))
    with Daemon(tmp_path, "--score", other, "--paused", "--reload-at", "beat") as daemon:
        editor.run(play["c"])
        daemon.wait_heard(500)
        editor.run(loop["b"])
        daemon.wait_heard(300, 400, 300, 400)
        assert daemon.heard()[0] == 500
        editor.run(play["unsaved"])
        assert "unsaved" in editor.shown_message()


def test_a_slow_compile_delays_neither_other_answers_nor_the_exit(tmp_path):
    with Editor(capabilities={"general": {"positionEncodings": ["utf-8"]}}) as editor:
        editor.open(
            slow := tmp_path / "slow.stq", "syntoniq(version=1)" + " tempo(bpm=9)" * 500_000
        )
        editor.open(tmp_path / "quick.stq", 'syntoniq(version=1) mark(label="é") x')
        assert editor.diagnostics()[0]["range"]["start"]["character"] == 37
        editor.request("shutdown")
        assert slow.as_uri() not in str(editor.inbox)
        editor.notify("exit")
        assert editor.process.wait() == 0


def edited(text, edits):
    lines = [line.encode("utf-16-le") for line in text.split("\n")]
    for edit in edits:
        start, end = edit["range"]["start"], edit["range"]["end"]
        line, new = lines[start["line"]], edit["newText"].encode("utf-16-le")
        lines[start["line"]] = line[: 2 * start["character"]] + new + line[2 * end["character"] :]
    return "\n".join(line.decode("utf-16-le") for line in lines)


LIBRARY = '\ndefine_scale(scale="s") << 1 do 3/2 so >>\n$two(0) { 1:do so }\n'
INCLUDER = """syntoniq(version=1) set_base_pitch(absolute=200)
include(path="lib.stq") use_scale(scale="s")
[p.0] 1:so $two()
include(path="verse.stq")
"""


def published(editor, path, count):
    def wanted(message):
        params = message.get("params", {})
        return params.get("uri") == path.as_uri() and len(params["diagnostics"]) == count

    return editor.receive(wanted)["params"]["diagnostics"]


def test_a_score_leads_into_the_files_that_it_includes(editing, tmp_path):
    library, verse = tmp_path / "lib.stq", tmp_path / "verse.stq"
    library.write_text(LIBRARY)
    verse.write_text("\n[p.0] 1:re")
    editor = editing(f"1:s{CURSOR}o", INCLUDER, "song.stq")
    assert [editor.covered(d["range"]) for d in editor.diagnostics()] == ['"verse.stq"']
    assert published(editor, verse, 1)[0]["range"]["start"] == {"line": 1, "character": 8}
    assert editor.ask("hover")["contents"]["value"].endswith("defined in lib.stq, line 2")
    for cursor, line in ((f"1:s{CURSOR}o", 1), (f"$t{CURSOR}wo", 2)):
        editor.type(INCLUDER.replace(cursor.replace(CURSOR, ""), cursor))
        found = editor.ask("definition")
        assert (found["uri"], found["range"]["start"]["line"]) == (library.as_uri(), line)
    editor.open(verse, "\n[p.0] 1:do")
    published(editor, verse, 0)
    published(editor, tmp_path / "song.stq", 0)


def test_a_file_that_is_no_whole_score_is_read_where_it_is_included(editing, tmp_path):
    (tmp_path / "lib.stq").write_text(LIBRARY)
    (tmp_path / "song.stq").write_text(INCLUDER)
    editor = editing(f"1:so{CURSOR}", 'mark(label="verse")\n[p.0]   1:so', "verse.stq")
    assert editor.diagnostics() == []
    assert editor.ask("hover")["contents"]["value"].startswith("so = 300 ")
    assert [item["label"] for item in editor.ask("completion")["items"]] == ["do", "so"]
    lens = editor.ask("codeLens")[0]
    assert lens["command"]["arguments"] == [(tmp_path / "song.stq").as_uri(), "verse"]
    assert lens["range"]["start"]["line"] == 0
    assert len(editor.ask("formatting", options={"tabSize": 4, "insertSpaces": True})) == 1
