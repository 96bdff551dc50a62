import shutil
from contextlib import chdir
from datetime import date
from unittest.mock import patch

import pytest

from borsa_rules.pipeline.build import BuildOptions, build
from borsa_rules.publish.directory import locked, publish
from tests.pipeline.folder import no_suite
from tests.publish import approved, eventful, invented
from tests.writing import render


@patch("os.fsync", lambda descriptor: None)
def published(factory, files):
    folder = factory.mktemp("published") / "outputs"
    with locked(folder):
        publish(folder, files)
    return folder


@pytest.fixture(scope="session")
def shipped_out(tmp_path_factory):
    """The folder that a build of the shipped history alone publishes."""
    sources, out = tmp_path_factory.mktemp("sources"), tmp_path_factory.mktemp("shipped") / "outputs"
    with chdir(out.parent), patch("os.fsync"):
        build([sources], BuildOptions(out), suite=no_suite)
    return out


@pytest.fixture(scope="session")
def invented_out(tmp_path_factory):
    path = tmp_path_factory.mktemp("sources") / "guide.pdf"
    path.write_bytes(invented.pdf())
    return published(tmp_path_factory, invented.files(path))


@pytest.fixture(scope="session")
def empty_out(tmp_path_factory):
    return published(tmp_path_factory, render(invented.empty_pack(), [], [], {}, date(2021, 5, 3)))


@pytest.fixture(scope="session")
def node():
    return shutil.which("node") or pytest.skip("node is not on PATH")


@pytest.fixture(scope="session")
def eventful_out(tmp_path_factory):
    return published(tmp_path_factory, eventful.files())


@pytest.fixture(scope="session")
def approved_out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approved")
    approved.build_alone(approved.write_sources(folder), folder / "outputs")
    return folder / "outputs"
