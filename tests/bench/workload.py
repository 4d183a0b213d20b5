"""Writes a workspace of small C files that both Cabin and CMake can build.

Libraries of 100 files each form a binary tree of dependencies. Every file
includes <string.h>, its library's header and that of the library above. One
program calls every function, so the link takes in every object.
"""

import dataclasses
from pathlib import Path

FILES_PER_LIBRARY = 100

MANIFEST = """\
[package]
name = "{name}"
version = "0.1.0"
c-standard = "c11"

[dependencies]
{dependencies}
[target.{name}]
type = "{kind}"
sources = {sources}
include-dirs = {include_dirs}
deps = {deps}
"""

CMAKE_PREAMBLE = """\
cmake_minimum_required(VERSION 3.20)
project(bench C)
set(CMAKE_C_FLAGS "-std=c11 -O0 -g -ffile-prefix-map=${CMAKE_SOURCE_DIR}=.")
"""


@dataclasses.dataclass(frozen=True)
class Workload:
    root: Path
    files: int

    @property
    def libraries(self) -> list[str]:
        return [f"lib{n}" for n in range(max(self.files // FILES_PER_LIBRARY, 1))]

    def write(self) -> None:
        cmake = [CMAKE_PREAMBLE]
        sources = [f"src/f{n}.c" for n in range(FILES_PER_LIBRARY)]
        for number, name in enumerate(self.libraries):
            parents = _parents(number)
            cmake.append(self._package(name, "library", sources, parents))
            for index, source in enumerate(sources):
                self._write(f"{name}/{source}", _source(name, index, parents))
        self.write_headers(salt=1)

        cmake.append(self._package("app", "executable", ["main.c"], self.libraries))
        includes = "".join(f'#include "{name}.h"\n' for name in self.libraries)
        calls = " + ".join(f'{name}_f0("x")' for name in self.libraries)
        self._write(
            "app/main.c", f"{includes}int main(void) {{ return !({calls}); }}\n"
        )
        self._write("CMakeLists.txt", "".join(cmake))
        self._write(
            "cabin.toml", f"[workspace]\nmembers = {[*self.libraries, 'app']}\n"
        )

    def write_headers(self, salt: int) -> None:
        """Another salt changes every object, as a distant branch would."""
        for name in self.libraries:
            declarations = "".join(
                f"int {name}_f{n}(const char* text);\n"
                for n in range(FILES_PER_LIBRARY)
            )
            self._write(
                f"{name}/include/{name}.h",
                f"#pragma once\n#define {name}_SALT {salt}\n{declarations}",
            )

    def edit_one_source(self, serial: int | None) -> None:
        """Gives the middle source an object that it has never had, or its first."""
        number = len(self.libraries) // 2
        text = _source(f"lib{number}", 50, _parents(number))
        if serial is not None:
            text += f"int edit = {serial};\n"
        self._write(f"lib{number}/src/f50.c", text)

    def touch_every_file(self) -> None:
        for name in [*self.libraries, "app"]:
            for path in (self.root / name).rglob("*.[ch]"):
                path.touch()

    def _package(
        self, name: str, kind: str, sources: list[str], deps: list[str]
    ) -> str:
        """Writes the manifest, and returns the same in CMake's words."""
        self._write(
            f"{name}/cabin.toml",
            MANIFEST.format(
                name=name,
                kind=kind,
                sources=sources,
                include_dirs=["include"] if kind == "library" else [],
                deps=deps,
                dependencies="".join(f'{d} = {{ path = "../{d}" }}\n' for d in deps),
            ),
        )
        paths = " ".join(f"{name}/{source}" for source in sources)
        return (
            f"add_{kind}({name} {paths})\n"
            f"target_include_directories({name} PUBLIC {name}/include)\n"
            f"target_link_libraries({name} PUBLIC {' '.join(deps)})\n"
        )

    def _write(self, name: str, text: str) -> None:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def _parents(number: int) -> list[str]:
    return [f"lib{(number - 1) // 2}"] if number else []


def _source(library: str, index: int, parents: list[str]) -> str:
    includes = "".join(f'#include "{name}.h"\n' for name in [library, *parents])
    last = index + 1 == FILES_PER_LIBRARY
    rest = "0" if last else f"{library}_f{index + 1}(text)"
    return (
        f"#include <string.h>\n{includes}\n"
        f"int {library}_f{index}(const char* text) {{\n"
        f"  return (int)strlen(text) * {library}_SALT + {index} + {rest};\n}}\n"
    )
