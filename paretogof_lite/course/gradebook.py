"""What marking writes: the gradebook, a feedback file for each student, and the class page."""

from pathlib import Path

from ..locations import write_atomically
from .answers_page import answers_page
from .assignments import file_names
from .marking import STATUSES, Result, status_of
from .merging import Cells, merge
from .scheme import TASKS

TOTAL = sum(sum(task.values()) for task in TASKS.values())


def companions(output: Path) -> tuple[Path, Path]:
    """Where the class page and the feedback go."""
    stem = output.stem
    return output.with_name(f"{stem}-answers.html"), output.with_name(f"{stem}-feedback")


def write_marks(
    results: list[Result], strays: list[tuple[Path, str]], folder: Path, output: Path
) -> list[str]:
    """Returns what the lecturer should know of the cells that were kept in the gradebook."""
    # This may refuse an earlier gradebook, so it comes before anything is written.
    gradebook, messages = merge(output, [_cells(result, folder) for result in results])
    page, feedback = companions(output)
    names = file_names(result.key["student"] for result in results)
    files = {
        feedback / Path(name).with_suffix(".txt"): _feedback(result)
        for name, result in zip(names, results, strict=True)
    }
    files[page] = answers_page(results, strays, folder)
    files[output] = gradebook
    for path, text in files.items():
        # JSON and file names can hold halves of characters, which UTF-8 cannot.
        write_atomically(path, text.encode(errors="replace"))
    return messages


def _cells(result: Result, folder: Path) -> Cells:
    def points(*tasks: int) -> str:
        earned = result.points(*tasks)
        return "" if earned is None else str(earned)

    notes = [*result.remarks, *result.notes]
    if result.others:
        others = ", ".join(str(path.relative_to(folder)) for path in result.others)
        notes.insert(0, f"The file that counts is {result.status}. Not used: {others}.")
    return {
        "student": result.key["student"],
        "id": result.key.get("id", ""),
        "status": status_of(result),
        "points": points(),
        **{f"task_{task}": points(task) for task in TASKS},
        "file": str(result.submission.path.relative_to(folder)) if result.submission else "",
        "note": " ".join(notes),
    }


def _feedback(result: Result) -> str:
    lines = [result.key["student"], STATUSES[result.status]]
    if result.others and result.submission:
        lines.append(f"There were several files. This is about {result.submission.path.name}.")
    lines += result.remarks
    if result.marks:
        lines.append(f"{result.points()} of {TOTAL} points. The written parts are marked apart.")
        for task, points in TASKS.items():
            lines.append(f"\nTask {task}: {result.points(task)} of {sum(points.values())}")
            lines += [f"  {name}: {result.marks[name].comment}" for name in points]
    return "\n".join(filter(None, lines)) + "\n"
