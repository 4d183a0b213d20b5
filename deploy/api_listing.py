#!/usr/bin/env python3
"""Checks that the API still has all that cabin/v1/released.txt lists."""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Node:
    """A message in Protobuf's text format."""

    values: dict[str, str] = field(default_factory=dict)
    children: dict[str, list["Node"]] = field(default_factory=dict)

    def all(self, key: str) -> list["Node"]:
        return self.children.get(key, [])


def parse(lines: Iterator[str]) -> Node:
    node = Node()
    for line in map(str.strip, lines):
        if line == "}":
            break
        if line.endswith(" {"):
            node.children.setdefault(line[:-2], []).append(parse(lines))
        else:
            key, value = line.split(": ", 1)
            node.values[key] = value.strip('"')
    return node


def descriptors(root: Path) -> Node:
    def protoc(arguments: list[str], data: bytes = b"") -> bytes:
        return subprocess.check_output(["protoc", *arguments], input=data, cwd=root)

    files = [str(path.relative_to(root)) for path in root.glob("cabin/v1/*.proto")]
    encoded = protoc(["--descriptor_set_out=/dev/stdout", *files])
    text = protoc(
        [
            "--decode=google.protobuf.FileDescriptorSet",
            "google/protobuf/descriptor.proto",
        ],
        encoded,
    )
    return parse(iter(text.decode().splitlines()))


def describe_field(message: Node, member: Node) -> str:
    values = member.values
    kind = values.get("type_name", values["type"].removeprefix("TYPE_").lower())
    if values["label"] == "LABEL_REPEATED":
        kind = f"repeated {kind}"
    elif "proto3_optional" in values:
        kind = f"optional {kind}"
    elif "oneof_index" in values:
        oneof = message.all("oneof_decl")[int(values["oneof_index"])]
        kind = f"{kind} in {oneof.values['name']}"
    return f"{values['name']} = {values['number']}: {kind}"


def describe_method(method: Node) -> str:
    def side(streaming: str, message: str) -> str:
        stream = "stream " if method.values.get(streaming) == "true" else ""
        return stream + method.values[message]

    request = side("client_streaming", "input_type")
    response = side("server_streaming", "output_type")
    return f"{method.values['name']}({request}): {response}"


def entries(scope: Node, name: str) -> Iterator[str]:
    """One line for each thing in a file or message that a client can rely on."""
    for member in scope.all("field"):
        yield f"{name}.{describe_field(scope, member)}"
    for enum in scope.all("enum_type"):
        for value in (node.values for node in enum.all("value")):
            yield f"{name}.{enum.values['name']}.{value['name']} = {value['number']}"
    for service in scope.all("service"):
        for method in service.all("method"):
            yield f"{name}.{service.values['name']}.{describe_method(method)}"
    for message in scope.all("message_type") + scope.all("nested_type"):
        yield f"{name}.{message.values['name']}"
        yield from entries(message, f"{name}.{message.values['name']}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="also list what is new")
    parser.add_argument(
        "root", nargs="?", type=Path, default=Path(__file__).parent.parent / "proto"
    )
    options = parser.parse_args()

    listing = options.root / "cabin/v1/released.txt"
    current = {
        entry.replace(".cabin.v1.", "")
        for file in descriptors(options.root).all("file")
        for entry in entries(file, "." + file.values["package"])
    }
    lost = sorted(set(listing.read_text().splitlines()) - current)
    for entry in lost:
        print(f"cabin.v1 only grows, but this has changed or gone: {entry}")
    if options.update and not lost:
        listing.write_text("".join(f"{entry}\n" for entry in sorted(current)))
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
