"""What this folder needs of a run. A plugin's `Context` is one."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Protocol, TypeVar

from wsrp_framework.base.arrays import Genes
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan

Item = TypeVar("Item")
Value = TypeVar("Value")


class Coding(Protocol):
    def plan(self, individual: Genes) -> Plan: ...

    def encode(self, plan: Plan) -> Genes: ...


class Host(Protocol):
    instance: Instance
    seed: int
    threads: int
    has_own_evaluation: bool

    @property
    def encoding(self) -> Coding: ...

    def shared(self, build: Callable[["Host"], Value]) -> Value: ...

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]: ...

    def paused(self) -> AbstractContextManager[None]: ...

    def should_stop(self) -> bool: ...

    def _unannounced(self) -> AbstractContextManager[None]: ...
