"""A name resolver as a compiler has one: a walk with a symbol table, and no attributes.

It implements `spec.ag`. With `--careless` it forgets to restore what a block has hidden.
"""

import json
import sys
from typing import Any

Json = dict[str, Any]


def resolve(nodes: dict[int, Json], block: Json, table: dict[str, int], decls: Json) -> None:
    items = [nodes[item["node"]] for item in block["fields"]["items"]]
    own = {item["fields"]["name"]: item["id"] for item in reversed(items) if item["kind"] == "Def"}
    hidden = {name: table[name] for name in own if name in table}
    table.update(own)
    for item in items:
        if item["kind"] == "Block":
            resolve(nodes, item, table, decls)
        elif item["kind"] == "Use" and item["fields"]["name"] in table:
            decls[item["id"]] = {"node": table[item["fields"]["name"]]}
    for name in own:
        table.pop(name, None)
    if "--careless" not in sys.argv:
        table.update(hidden)


def reply(request: Json) -> Json:
    if request["op"] == "hello":
        return {
            "protocol": 1,
            "name": "resolver",
            "version": "1",
            "features": [],
            "attributes": ["decl"],
        }
    decls: Json = {}
    resolve({node["id"]: node for node in request["tree"]}, request["tree"][-1], {}, decls)
    answers = [{"outcome": "value", "value": decls.get(ask["node"])} for ask in request["script"]]
    return {"id": request["id"], "answers": answers}


if __name__ == "__main__":
    for line in sys.stdin.buffer:
        print(json.dumps(reply(json.loads(line))), flush=True)
