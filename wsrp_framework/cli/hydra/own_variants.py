"""Offering users' variants to Hydra, as `settings/variants.py` reads them, so that `solve` agrees with it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.resources import files
from itertools import pairwise
from pathlib import Path

from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.cli.hydra import patches
from wsrp_framework.cli.hydra.overrides import items, list_items, split
from wsrp_framework.settings.compose import Variant, flattened
from wsrp_framework.settings.schema import names
from wsrp_framework.settings.variants import is_file_name, own_variant, read_config, variant_files

CONFIG_DIR_FLAGS = ("--config-dir", "-cd")


class OwnVariants:
    """Those that a command line names, and the plugins that they and its experiment bring."""

    def __init__(self, words: Sequence[str]) -> None:
        self._folders = list(_config_folders(words))
        self._known = variant_files(self._folders)
        self.by_option: dict[str, Variant] = {}
        self.plugins: list[str] = []
        self.words = [self._with_options(word) for word in words]
        for key, value in filter(None, map(split, words)):
            if key == "experiment":
                self._take_experiment(value)

    def offer(self) -> None:
        store = ConfigStore.instance()
        store.repo.pop(patches.SHELF, None)
        offered = dict(self.by_option)
        for name in self._known.keys() - offered.keys():  # For --help. A broken one matters only once it is named.
            with suppress(ConfigError):
                offered[name] = own_variant(name, self._folders) or offered[name]
        for option, variant in offered.items():
            defaults = [{f"override /{group}": chosen} for group, chosen in variant.groups.items()]
            node = {"defaults": ["_self_", *defaults], **variant.values, "variant": variant.name}
            store.store(option, node, group=f"{patches.SHELF}/variant", package="_global_")
        for plugin in (patches.ShelfSource, _SearchPath):
            Plugins.instance().register(plugin)

    def _with_options(self, word: str) -> str:
        """The word, with a name that Hydra accepts in place of each file."""
        key, value = split(word) or ("", "")
        if key != "variant":
            return word
        listed = [value] if is_file_name(value) and Path(value).is_file() else items(value)
        if not any(map(is_file_name, listed)):
            self._take_named(value)
            return word
        options = []
        for name in listed:
            option = name
            if is_file_name(name):
                option = f"file{len(self.by_option) + 1}-" + re.sub(r"[^\w-]", "_", Path(name).stem, flags=re.ASCII)
            self._take(option, name)
            options.append(option)
        return f"variant={','.join(options)}"

    def _take_named(self, text: str) -> None:
        for name in self._known:
            if "glob(" in text or name in re.findall(r"[\w.-]+", text):
                self._take(name, name)

    def _take(self, option: str, name: str) -> None:
        variant = own_variant(name, self._folders)
        if variant is None:
            return
        if any(other.name == variant.name and other != variant for other in self.by_option.values()):
            raise ConfigError(f"two variants are named {variant.name!r}, so their results would mix; rename one")
        self.by_option[option] = variant
        self.plugins += variant.plugins

    def _take_experiment(self, name: str) -> None:
        for path in (folder / "experiment" / f"{name}.yaml" for folder in self._folders):
            if path.is_file():
                content = read_config(path)
                self.plugins += names(content.get("plugins"))
                chosen = [entry for entry in content.get("defaults") or () if isinstance(entry, dict)]
                for key, value in (pair for part in (content, *chosen) for pair in flattened(part)):
                    if key.endswith("variant"):
                        self._take_named(str(value))


def _config_folders(words: Sequence[str]) -> Iterator[Path]:
    """Where Hydra will look besides our own conf/."""
    spread = [part for word in words for part in (word.split("=", 1) if word.startswith("-") else [word])]
    entries = [folder for flag, folder in pairwise(spread) if flag in CONFIG_DIR_FLAGS]
    entries += list_items(dict(filter(None, map(split, words))).get("hydra.searchpath", "[]"))
    entries += patches.search_path()
    for entry in entries:
        scheme, _, path = entry.rpartition("://")
        if scheme in ("", "file"):
            yield Path(path)
        elif scheme == "pkg":
            top, *rest = re.split(r"[./]", path)
            with suppress(ImportError, TypeError):  # Hydra warns of it.
                yield Path(str(files(top).joinpath(*rest)))


class _SearchPath(SearchPathPlugin):
    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        search_path.append("own variants", "wsrp://", anchor=SearchPathQuery(provider="main"))
