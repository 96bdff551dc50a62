"""Gets a valid answer to each prompt: from a command, or from the files that a user has saved."""

import contextlib
import hashlib
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextvars import copy_context
from pathlib import Path
from threading import Lock

from borsa_rules.ask.answer import AnswerChecker, AnswerReading, InvalidAnswer
from borsa_rules.ask.command import LARGEST_ANSWER, Command
from borsa_rules.ask.prompts import Prompt
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.places import SOURCES
from borsa_rules.pipeline.settings import read_texts
from borsa_rules.review import files

KEPT = SOURCES / ".answers"
PROMPT_SUFFIX, ANSWER_SUFFIX = ".prompt.txt", ".answer.json"
_LONGEST_ECHO = 100_000


class Asker:
    """Asks a command. Each valid answer is kept until `forget`, so that a run that is cut short can go on."""

    def __init__(self, command: Command, author: str, checker: AnswerChecker) -> None:
        self._command, self._author, self._checker = command, author, checker
        # Checking a quote may read a PDF and fill caches, so one thread does it at a time.
        self._checking = Lock()

    def readings(
        self, prompts: Sequence[Prompt], jobs: int, progress: Callable[[int, int], None]
    ) -> list[AnswerReading]:
        """Return each prompt's answer. After a failure, no other prompt is started, and those under way finish."""
        with ThreadPoolExecutor(jobs) as pool:
            futures = [pool.submit(copy_context().run, self._reading, prompt) for prompt in prompts]
            try:
                progress(0, len(prompts))
                for done, future in enumerate(as_completed(futures), 1):
                    future.result()
                    progress(done, len(prompts))
            except InputError as error:
                pool.shutdown(cancel_futures=True)
                raise InputError(f"{error}\nNo changeset is saved.{self._progress_note(prompts)}") from None
            finally:
                self._command.stopped.set()
                pool.shutdown(cancel_futures=True)
        return [future.result() for future in futures]

    def forget(self, prompts: Sequence[Prompt]) -> None:
        with contextlib.suppress(OSError):
            for prompt in prompts:
                self._path(prompt).unlink(missing_ok=True)
            KEPT.rmdir()

    def _reading(self, prompt: Prompt) -> AnswerReading:
        for _, text in read_texts([self._path(prompt)]):
            with contextlib.suppress(InvalidAnswer):
                return self._checked(text)
        text = self._command.answer(prompt.text, prompt.name)
        try:
            reading = self._checked(text)
        except InvalidAnswer as first:
            text = self._command.answer(second_prompt(prompt, text, first), prompt.name)
            try:
                reading = self._checked(text)
            except InvalidAnswer as second:
                raise InputError(f"{prompt.name}: the answer was invalid twice. The second time:\n{second}") from None
        files.apply([files.FileEdit.to(self._path(prompt), text)])
        return reading

    def _checked(self, text: str) -> AnswerReading:
        with self._checking:
            return self._checker.check(text)

    def _path(self, prompt: Prompt) -> Path:
        """One author's answer never stands in for another's."""
        digest = hashlib.sha256(repr((self._author, self._command.line, prompt.text)).encode()).hexdigest()[:16]
        return KEPT / f"{prompt.name}.{digest}.txt"

    def _progress_note(self, prompts: Sequence[Prompt]) -> str:
        kept = sum(self._path(prompt).is_file() for prompt in prompts)
        return f" {kept} of {len(prompts)} answers are kept; run the same command to go on." if kept else ""


def second_prompt(prompt: Prompt, answer: str, errors: InvalidAnswer) -> str:
    """Return the prompt again, with the invalid answer and its errors, since a command remembers nothing."""
    echoed = "\n".join(f"> {line}" for line in answer[:_LONGEST_ECHO].splitlines())
    closing = "Answer again, in full, with these errors mended."
    return f"{prompt.text}\n# Your first answer\n\n{echoed}\n\n# Its errors\n\n{errors}\n\n{closing}\n"


def saved_readings(prompts: Sequence[Prompt], folder: Path, checker: AnswerChecker) -> list[AnswerReading]:
    """Return the answers in a folder, or raise one error that names every file that is missing or invalid."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    readings, errors = [], []
    for prompt in prompts:
        try:
            path = _answer_file(prompt, folder)
            readings += [checker.check(text) for _, text in read_texts([path])]
        except InvalidAnswer as error:
            errors.append(
                f"{path}: the answer is invalid. Give the model these errors, and save its new answer:\n{error}"
            )
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join([*errors, "No changeset is saved."]))
    return readings


def _answer_file(prompt: Prompt, folder: Path) -> Path:
    """Editors add suffixes of their own, so any of a few will do."""
    form = re.compile(
        rf"{re.escape(prompt.name)}(\.prompt(?=\.json|.*\.answer))?(\.(answer|json|txt|md))+", re.IGNORECASE
    )
    found = sorted(path for path in folder.iterdir() if form.fullmatch(path.name) and path.is_file())
    if not found:
        raise InputError(f"{folder / (prompt.name + ANSWER_SUFFIX)}: no such file; save the model's answer under it")
    if len(found) > 1:
        raise InputError(f"{found[0]}: {found[1].name} answers the same prompt; keep each model's answers apart")
    if found[0].stat().st_size > LARGEST_ANSWER:
        raise InputError(f"{found[0]}: larger than the limit of {LARGEST_ANSWER // 2**20} MB")
    return found[0]
