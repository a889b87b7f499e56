import time

import pytest

from tests.plugins.board.days import DAY, PLAN, WEEK, WEEK_PLAN, stored
from tests.plugins.report.conftest import browser  # noqa: F401
from wsrp_plugins.planner.board import desk
from wsrp_plugins.planner.board.board import Board
from wsrp_plugins.planner.board.opening import begin
from wsrp_plugins.planner.board.state import Setup


class Desk:
    """A board in this process, asked as its page would ask."""

    def __init__(self, folder, file=None):
        self.folder, self.board = folder, Board(folder, Setup({"stop.generations": 1, "threads": 1, "bound": False}))
        begin(self.board, file and str(file))

    def ask(self, name, /, **fields):
        return desk.answer(self.board, name, {"version": self.board.history.version, **fields})

    def move(self, visit, giver, taker, name="move", **fields):
        return self.ask(name, visit=visit, **{"from": giver, "to": taker}, **fields)

    def check(self, *move, **fields):
        return self.move(*move, name="check", **fields)

    def tell(self, kind, **fields):
        return self.ask("event", kind=kind, **fields)

    def propose(self, **fields):
        self.ask("plan", **fields)
        while self.board.planning.is_running:
            time.sleep(0.01)
        assert self.board.planning.error is None
        return self.view["plan"]["proposal"]

    def decide(self, name):
        return self.ask(name, id=self.board.planning.id)

    @property
    def view(self):
        return desk.view(self.board)

    @property
    def teams(self):
        return self.board.state.teams

    @property
    def broken(self):
        return [one.rule for one in self.board.state.result.score.violations]


@pytest.fixture
def opened(tmp_path):
    """Opens the test's board, or closes it and opens it again."""
    desks = []

    def open_board(file=None):
        if desks:
            desks.pop().board.close()
        desks.append(Desk(tmp_path / "out", file))
        return desks[0]

    yield open_board
    for one in desks:
        one.board.close()


@pytest.fixture
def day(tmp_path, opened):
    return opened(stored(tmp_path, DAY, PLAN))


@pytest.fixture
def week(tmp_path, opened):
    return opened(stored(tmp_path, WEEK, WEEK_PLAN))
