"""Gets a valid answer to each prompt: from a command, or from the files that a user has saved."""

import contextlib
import hashlib
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextvars import copy_context
from pathlib import Path
from threading import Lock

from borsa_rules.ask.answer import AnswerChecker, CheckedAnswer, InvalidAnswer
from borsa_rules.ask.command import MAX_ANSWER_BYTES, Command
from borsa_rules.ask.prompts import Prompt
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.input_paths import SOURCES
from borsa_rules.pipeline.settings import read_texts
from borsa_rules.review import files

_KEPT_ANSWERS = SOURCES / ".answers"
PROMPT_SUFFIX, ANSWER_SUFFIX = ".prompt.txt", ".answer.json"
_MAX_QUOTED_LENGTH = 100_000


class Asker:
    """Asks a command for the answers. Each valid one is kept on disk, so that an interrupted run can be resumed."""

    def __init__(self, command: Command, author: str, checker: AnswerChecker) -> None:
        self._command, self._author, self._checker = command, author, checker
        # Checking a quote may read a PDF and fill caches, so one thread does it at a time.
        self._lock = Lock()

    def answers(
        self, prompts: Sequence[Prompt], jobs: int, progress: Callable[[int, int], None]
    ) -> list[CheckedAnswer]:
        """Return each prompt's answer. After a failure, no other prompt is started, and those under way finish."""
        with ThreadPoolExecutor(jobs) as pool:
            # A new thread does not inherit the catalogue in use, so each gets a copy of this context.
            futures = [pool.submit(copy_context().run, self._answer, prompt) for prompt in prompts]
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

    def delete_kept_answers(self, prompts: Sequence[Prompt]) -> None:
        with contextlib.suppress(OSError):
            for prompt in prompts:
                self._kept_path(prompt).unlink(missing_ok=True)
            _KEPT_ANSWERS.rmdir()

    def _answer(self, prompt: Prompt) -> CheckedAnswer:
        """Return the answer that an earlier run kept, or else ask, with one retry if the answer is invalid."""
        for _, text in read_texts([self._kept_path(prompt)]):
            with contextlib.suppress(InvalidAnswer):
                return self._check(text)
        text = self._command.answer(prompt.text, prompt.name)
        try:
            answer = self._check(text)
        except InvalidAnswer as first:
            text = self._command.answer(_retry_prompt(prompt, text, first), prompt.name)
            try:
                answer = self._check(text)
            except InvalidAnswer as second:
                raise InputError(f"{prompt.name}: the answer was invalid twice. The second time:\n{second}") from None
        files.apply([files.FileEdit.to(self._kept_path(prompt), text)])
        return answer

    def _check(self, text: str) -> CheckedAnswer:
        with self._lock:
            return self._checker.check(text)

    def _kept_path(self, prompt: Prompt) -> Path:
        """Return the cache file for a prompt's answer. Its name depends on the author, the command and the prompt."""
        digest = hashlib.sha256(repr((self._author, self._command.line, prompt.text)).encode()).hexdigest()[:16]
        return _KEPT_ANSWERS / f"{prompt.name}.{digest}.txt"

    def _progress_note(self, prompts: Sequence[Prompt]) -> str:
        kept = sum(self._kept_path(prompt).is_file() for prompt in prompts)
        return f" {kept} of {len(prompts)} answers are kept; run the same command to go on." if kept else ""


def _retry_prompt(prompt: Prompt, answer: str, errors: InvalidAnswer) -> str:
    """Return the prompt again, with the invalid answer and its errors, since the command keeps no conversation."""
    quoted = "\n".join(f"> {line}" for line in answer[:_MAX_QUOTED_LENGTH].splitlines())
    closing = "Answer again, in full, with these errors mended."
    return f"{prompt.text}\n# Your first answer\n\n{quoted}\n\n# Its errors\n\n{errors}\n\n{closing}\n"


def saved_answers(prompts: Sequence[Prompt], folder: Path, checker: AnswerChecker) -> list[CheckedAnswer]:
    """Return the answers in a folder, or raise one error that names every file that is missing or invalid."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    answers, errors = [], []
    for prompt in prompts:
        try:
            path = _answer_file(prompt, folder)
            answers += [checker.check(text) for _, text in read_texts([path])]
        except InvalidAnswer as error:
            errors.append(
                f"{path}: the answer is invalid. Give the model these errors, and save its new answer:\n{error}"
            )
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join([*errors, "No changeset is saved."]))
    return answers


def _answer_file(prompt: Prompt, folder: Path) -> Path:
    """Return the file that answers a prompt. Editors add suffixes of their own, so several names are accepted."""
    pattern = re.compile(
        rf"{re.escape(prompt.name)}(\.prompt(?=\.json|.*\.answer))?(\.(answer|json|txt|md))+", re.IGNORECASE
    )
    paths = sorted(path for path in folder.iterdir() if pattern.fullmatch(path.name) and path.is_file())
    if not paths:
        raise InputError(f"{folder / (prompt.name + ANSWER_SUFFIX)}: no such file; save the model's answer under it")
    if len(paths) > 1:
        raise InputError(f"{paths[0]}: {paths[1].name} answers the same prompt; keep each model's answers apart")
    if paths[0].stat().st_size > MAX_ANSWER_BYTES:
        raise InputError(f"{paths[0]}: larger than the limit of {MAX_ANSWER_BYTES // 2**20} MB")
    return paths[0]
