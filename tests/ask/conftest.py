from tests.pipeline.conftest import desk, run

__all__ = ["desk", "run"]
