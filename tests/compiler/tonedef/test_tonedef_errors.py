"""What is wrong with a Tonedef program is said, with its line."""

import pytest

from syntoniq import compile_text
from tests.support.programs import only_error, problems, tonedef


@pytest.mark.parametrize(
    ("statement", "code", "words"),
    [
        ("int i = $C4;", "type", "must be an int, not a pitch"),
        ("pitch p = 60;", "type", "must be a pitch"),
        ("chord c = $C4:1 @@ $D4:1;", "type", "not a phrase"),
        ("print(1);", "type", "argument 1 of 'print' must be a string"),
        ('play("1111");', "type", "must be a phrase"),
        ("play($C4 ^ 1 + 1 : 1);", "type", "':' cannot take an int and an int"),
        ("chord c = $C4 + 4;", "type", "transpose with ^"),
        ("bool b = $C4 < 60;", "type", "cannot take a pitch and an int"),
        ('bool b = "a" == "a";', "type", "cannot take a string and a string"),
        ("sequence s = [$C4];", "type", "item must be an int"),
        ("if ($C4) {}", "type", "a condition must be a bool"),
        ("int i = -$C4;", "type", "operand of '-'"),
        ("void v;", "type", "only a function can be void"),
        ('int i = print("");', "type", "not void"),
        ("foreach (note n in $C4:1) {}", "type", "each chord in a phrase"),
        ("foreach (int i in $C4:1) {}", "type", "must be a sequence"),
        ("return;", "type", "must return an int"),
        ("int count; cuont = 1;", "unknown-name", "did you mean 'count'?"),
        ("Play($C4:1);", "unknown-name", "Letter case matters"),
        ("{ int i; } i = 1;", "unknown-name", "no variable 'i' in scope"),
        ("for (int i;;) {} i = 1;", "unknown-name", "no variable 'i' in scope"),
        ("int i = i;", "unknown-name", "no variable 'i' in scope"),
        ("int i = main;", "unknown-name", "is a function"),
        ("int i; { beat i; }", "duplicate", "already declared"),
        ("play();", "arguments", "takes (phrase), but is given 0"),
        ('rhythm r = "1x";', "value", "cannot contain 'x'"),
        ("int z; z = 1 / z;", "value", "division by zero"),
        ("int z; z = 1 % z;", "value", "division by zero"),
        ("beat z; z = 1 // z;", "value", "division by zero"),
        ("note n = $C4 : -1;", "value", "negative length"),
        ("play($C4:1 >> -1);", "value", "negative length"),
        ("int i = $C4 - $_;", "value", "no pitch"),
        ("int i = 4294967296;", "limit", "32 bits"),
        ("int i = 4000000000 * 4000000000;", "limit", "outside the range"),
        ("pitch p = $C4 ^^ 99;", "limit", "outside the range"),
        ("pitch p = $c♯4;", "syntax", "write $C#4"),
        ("pitch p = $H4;", "syntax", "from A to G"),
        ("int 4th;", "syntax", "expected a name"),
        ("int note;", "syntax", "is a keyword"),
        ("beat b = 0.5;", "syntax", "as a ratio"),
        ("phrse p;", "syntax", "did you mean 'phrase'?"),
        ("1 = 2;", "syntax", "only a variable"),
        ("// remark;", "syntax", "/* like this */"),
        (r'print("\q");', "syntax", "unknown escape"),
    ],
)
def test_a_mistake_is_named_at_its_line(statement, code, words):
    error = only_error(tonedef(f"\n{statement}\n"))
    assert (error.place.line, error.code) == (2, code)
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("function", "code"),
    [
        ("int function f() { if (true) return 1; else return 2; }", "no-return"),
        ("void function f() { return 1; }", "type"),
        ("void function f(void v) {}", "type"),
        ("void function f(int a, int a) {}", "duplicate"),
        ("void function f(int a) { note a; }", "duplicate"),
        ("void function f(int f) {}", "duplicate"),
        ("void function play(phrase p) {}", "duplicate"),
        ("int function main() { return 1; }", "duplicate"),
        ("void function f() { mine = 1; }", "unknown-name"),
        ("int everywhere = 1;", "syntax"),
        ("void function f() {", "syntax"),
        ("/* never closed", "syntax"),
    ],
)
def test_functions_are_checked_before_anything_runs(function, code):
    compilation = tonedef('int mine; print("ran");', function)
    assert (problems(compilation), compilation.printed) == ([(2, code)], ())


@pytest.mark.parametrize(
    ("text", "code"),
    [("", "no-main"), ("void function main() {}", "type")],
)
def test_main_is_an_int_function(text, code):
    assert only_error(compile_text(text, "piece.td")).code == code


def test_all_errors_come_in_one_run_and_none_follows_from_another():
    compilation = tonedef(
        """int a = ;
        a = a + 1
        pitch p = 1;
        for (int i = 0 i < 2; i = i + 1) { play(p); }
        play(broken(nowhere));""",
        "int function broken(int) { return 1; }",
    )
    assert problems(compilation) == [
        (1, "syntax"),
        (2, "syntax"),
        (3, "type"),
        (4, "syntax"),
        (5, "unknown-name"),
        (6, "syntax"),
    ]


def test_what_was_printed_before_an_error_is_kept():
    assert tonedef('print("so far"); int i = 1 / 0;').printed == ("so far",)
