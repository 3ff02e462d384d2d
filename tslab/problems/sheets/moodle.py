"""Sheets as Moodle XML: a category for each problem, which holds every student's version."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tslab.core.errors import DataError, ModelError
from tslab.problems.formulas import evaluate
from tslab.problems.marking import Choice, Formula, confusion
from tslab.problems.problem import Problem, target_of
from tslab.problems.sheets.dealing import Item, Sheet
from tslab.problems.sheets.markup import encoded, mathjax, to_html


def files(sheets: Sequence[Sheet], title: str) -> Iterator[tuple[str, str]]:
    quiz = Element("quiz")
    for versions in zip(*(sheet.items for sheet in sheets), strict=True):
        name = f"{versions[0].number:02} {versions[0].kind}"
        # In a category's path, a doubled slash is a slash and not a level.
        path = f"$course$/top/{title.strip('/ ').replace('/', '//')}/{name}"
        _text(SubElement(quiz, "question", type="category"), "category", path)
        for sheet, item in zip(sheets, versions, strict=True):
            quiz.append(_question(item, f"{name}, sheet {sheet.label}"))
    indent(quiz)
    yield "questions.xml", f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(quiz, "unicode")}\n'


def without_formulas(sheet: Sheet) -> Sheet:
    """Moodle has no algebra without a plugin, so a formula is asked for by its value at a point."""
    items = [Item(item.number, item.kind, _at_a_point(item.problem)) for item in sheet.items]
    return Sheet(sheet.label, sheet.student, items)


def _at_a_point(problem: Problem) -> Problem:
    if not isinstance(target := target_of(problem), Formula):
        return problem
    for start in (0.7, 0.6, 0.45, 0.3, 0.85, 0.2, -0.4):
        point = {name: round(start / j, 2) for j, name in enumerate(target.symbols, 1)}
        where = " and ".join(f"`{name}` = {value}" for name, value in point.items())
        try:
            numerical = Problem(
                f"{_stem(problem)}\n\nFind a formula, and enter its value at {where}.",
                evaluate(target.answer, point),
                digits=4,
                hint=problem.hint,
                solution=problem.solution.replace("**Answer:**", "The formula is"),
                slips={text: evaluate(str(wrong), point) for text, wrong in problem.slips.items()},
                data=problem.data,
                figure=problem.figure,
            )
        except DataError:
            continue
        if confusion(target_of(numerical), numerical.slips) is None:
            return numerical
    raise ModelError(f"No point tells {target.answer} from its slips, so Moodle cannot mark it.")


def _question(item: Item, name: str) -> Element:
    problem, target = item.problem, target_of(item.problem)
    question = Element("question", type="multichoice" if problem.choices else "numerical")
    _text(question, "name", name)
    _with_files(question, item, _stem(problem) if problem.choices else problem.question)
    _html(question, "generalfeedback", problem.solution)
    SubElement(question, "defaultgrade").text = "1"
    feedback: dict[object, str] = {
        target.read(wrong): message for message, wrong in problem.slips.items()
    }
    feedback[right := target.read(target.answer)] = "Correct."
    if isinstance(target, Choice):
        # Not shuffled, since the solution names a letter.
        for tag, value in {
            "single": "true",
            "shuffleanswers": "0",
            "answernumbering": "abc",
        }.items():
            SubElement(question, tag).text = value
        for j, option in enumerate(target.options):
            answer = _html(question, "answer", option, fraction="100" if j == right else "0")
            _html(answer, "feedback", feedback.get(j, "Not yet."))
    else:
        assert not isinstance(target, Formula)
        # Moodle takes the first answer that matches, and * matches any number.
        for number in [right, *(value for value in feedback if value != right), None]:
            text = "*" if number is None else f"{number:z.12g}"
            answer = _text(question, "answer", text, fraction="100" if number == right else "0")
            _html(answer, "feedback", feedback.get(number, "Not yet."))
            SubElement(answer, "tolerance").text = f"{target.tolerance:.12f}".rstrip("0")
    if problem.hint:
        _html(question, "hint", problem.hint)
    return question


def _with_files(question: Element, item: Item, text: str) -> None:
    page, attached = to_html(text, mathjax), {}
    if item.png:
        attached["figure.png"] = item.png
        page += '<p><img src="@@PLUGINFILE@@/figure.png" alt="The figure for this problem"></p>'
    if item.csv:
        attached["data.csv"] = item.csv.encode()
        page += '<p>The data: <a href="@@PLUGINFILE@@/data.csv">data.csv</a></p>'
    element = _text(question, "questiontext", page, format="html")
    for name, content in attached.items():
        SubElement(element, "file", name=name, path="/", encoding="base64").text = encoded(content)


def _stem(problem: Problem) -> str:
    return problem.question.removesuffix(target_of(problem).instruction).strip()


def _html(parent: Element, tag: str, markdown: str, **attributes: str) -> Element:
    return _text(parent, tag, to_html(markdown, mathjax), format="html", **attributes)


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element
