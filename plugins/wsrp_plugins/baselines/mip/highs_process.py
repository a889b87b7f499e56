"""The program that HiGHS runs in. It is started as a script, so that it imports nothing of the framework.

It reads pickled requests from standard input, and answers each with messages of which "done" is the last.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

import highspy
import numpy as np

Send = Callable[..., None]


def main() -> None:
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever HiGHS prints must not reach the channel.
    lock = threading.Lock()

    def send(*message: object) -> None:
        with lock:
            pickle.dump(message, channel)
            channel.flush()

    requests: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    send("done", None)
    while True:
        job, *arguments = requests.get()
        send("done", (_solve if job == "solve" else _write)(send, *arguments))


def _listen(requests: SimpleQueue[tuple[Any, ...]]) -> None:
    """The input closes when the parent dies, however it dies, and then the search must end too."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _loaded(arrays: dict[str, Any], options: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    sizes = [len(arrays[name]) for name in ("cost", "row_lower", "factor")]
    form = [int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0]
    bounds = [arrays[name].astype(float) for name in ("cost", "lower", "upper", "row_lower", "row_upper")]
    matrix = [arrays["start"].astype(np.int32), arrays["row"].astype(np.int32), arrays["factor"].astype(float)]
    status = highs.passModel(*sizes, *form, *bounds, *matrix, arrays["integer"].astype(np.int32))
    if status == highspy.HighsStatus.kError:
        raise ValueError("the model was refused")
    return highs


def _solve(send: Send, arrays: dict[str, Any], options: dict[str, Any], start: Any) -> str:
    highs = _loaded(arrays, options)
    proven = -np.inf

    def report_bound(event: Any) -> None:
        nonlocal proven
        if event.data_out.mip_dual_bound > proven:
            proven = event.data_out.mip_dual_bound
            send("bound", proven)

    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
    highs.cbMipImprovingSolution.subscribe(lambda event: send("solution", np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        send("solution", np.array(highs.getSolution().col_value))
    if status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        if arrays["integer"].any():
            send("bound", info.mip_dual_bound)
        elif status == highspy.HighsModelStatus.kOptimal:
            send("reduced_costs", np.array(highs.getSolution().col_dual))
    return str(highs.modelStatusToString(status))


def _write(send: Send, arrays: dict[str, Any], columns: list[str], rows: list[str], path: str) -> bool:
    highs = _loaded(arrays, {})
    model = highs.getLp()
    model.model_name_, model.col_names_, model.row_names_ = "wsrp", columns, rows
    highs.passModel(model)
    return bool(highs.writeModel(path) != highspy.HighsStatus.kError)


if __name__ == "__main__":
    main()
