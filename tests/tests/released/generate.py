"""Prints `uses.in`, given a checkout of each release, the oldest first. See `main.rs`. Needs nightly Rust."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

# Where an item has several paths, its members are tried under the first.
CRATES = ["synclab", "synclab_sys", "synclab_verdict", "synclab_screen", "kit", "synclab_core",
          "synclab_macros", "synclab_grader"]
PRELUDE = {"Box", "Clone", "Copy", "Default", "Eq", "Fn", "FnMut", "FnOnce", "Option", "Ord",
           "PartialEq", "PartialOrd", "Result", "Send", "Sized", "String", "Sync", "Vec"}


def document(checkout):
    """Rustdoc's JSON for each library in `checkout`."""
    flags = "-Zunstable-options --output-format=json --document-hidden-items"
    # In a shared folder, cargo would take one release's crates for another's.
    env = os.environ | {"RUSTDOCFLAGS": flags, "CARGO_TARGET_DIR": str(checkout.resolve() / "target")}
    for folder in [".", "handout", "handout/kit"]:
        def cargo(*words):
            return subprocess.check_output(["cargo", "+nightly", *words, "--locked", "--no-deps"],
                                           cwd=checkout / folder, env=env)
        workspace = json.loads(cargo("metadata", "--format-version=1"))
        if Path(workspace["workspace_root"]).samefile(checkout / folder):
            libraries = {target["name"]: package["name"] for package in workspace["packages"]
                         for target in package["targets"] if target["name"] in CRATES}
            cargo("doc", "--lib", *[f"--package={name}" for name in libraries.values()])
            for name in libraries:
                yield name, json.loads(Path(workspace["target_directory"], "doc", f"{name}.json").read_text())


def variant_of(value):
    """The tag and the contents of an enum in JSON."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


class Release:
    """An item is known by its key: the name of a crate, and its id in that crate's JSON."""

    def __init__(self, crates):
        self.crates, self.paths, self.modules = crates, {}, {}
        self.defined = {(*entry["path"], entry["kind"]): (name, int(id)) for name, crate in crates.items()
                        for id, entry in crate["paths"].items() if id in crate["index"]}
        for name in filter(crates.get, CRATES):
            self.visit((name, crates[name]["root"]), name)

    def item(self, key):
        return self.crates[key[0]]["index"].get(str(key[1]))

    def origin(self, crate, id):
        entry = self.crates[crate]["paths"].get(str(id))
        return entry and self.defined.get((*entry["path"], entry["kind"])) or (crate, id)

    def children(self, module):
        for key in [(module[0], id) for id in self.item(module)["inner"]["module"]["items"]]:
            use = self.item(key)["inner"].get("use")
            if not use:
                yield self.item(key)["name"], key
            elif use["is_glob"] and use["name"] == "Ordering":  # `std`'s JSON is not at hand.
                yield from [(name, (key[0], None)) for name in ["AcqRel", "Acquire", "Relaxed", "Release", "SeqCst"]]
            elif use["is_glob"]:
                yield from self.children(self.origin(key[0], use["id"]))
            else:
                yield use["name"], self.origin(key[0], use["id"])

    def visit(self, module, path):
        for name, key in self.children(module):
            self.modules.setdefault(path, set()).add(name)
            if item := self.item(key):
                self.paths.setdefault(key, f"{path}::{name}")
                if "module" in item["inner"]:
                    self.visit(key, f"{path}::{name}")

    def path(self, path):
        """A type or a trait. It is `_` if it is private, or belongs to some other crate."""
        defined = self.crates[self.crate]["paths"].get(str(path["id"]), {"path": ["_"]})["path"]
        name = self.paths.get(self.origin(self.crate, path["id"]))
        if defined[0] in ["core", "alloc", "std"]:
            module = "::".join(defined[1:3] if "atomic" in defined else defined[1:2])
            name = defined[-1] if defined[-1] in PRELUDE and module not in ["io", "fmt", "thread"] else f"std::{module}::{defined[-1]}"
        elif defined[0] in ["anyhow", "serde_core"]:
            name = "::".join(defined).replace("serde_core", "serde")
        if not name or not path.get("args"):
            return name or "_"
        kind, it = variant_of(path["args"])
        if kind == "parenthesized":
            return f"{name}({self.types(it['inputs'])})" + (f" -> {self.type(it['output'])}" if it["output"] else "")
        arguments = [each.get("lifetime") or self.type(each["type"]) for each in it["args"]]
        arguments += [f"{each['name']} = {self.type(each['binding']['equality']['type'])}" for each in it["constraints"]]
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def types(self, types):
        return ", ".join(map(self.type, types))

    def type(self, type):
        kind, it = variant_of(type or {"tuple": []})
        match kind:
            case "resolved_path": return self.path(it)
            case "generic": return self.self_type if it == "Self" else it
            case "primitive": return "_" if it == "never" else it
            case "tuple": return f"({self.types(it)}{',' * (len(it) == 1)})"
            case "slice": return f"[{self.type(it)}]"
            case "array": return f"[{self.type(it['type'])}; {it['len']}]"
            case "raw_pointer": return f"*{'mut' if it['is_mutable'] else 'const'} {self.type(it['type'])}"
            case "borrowed_ref":
                lifetime = f"{it['lifetime']} " if it["lifetime"] else ""
                return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
            case "impl_trait": return f"(impl {self.bounds(it)})" if self.in_input else "_"
            case "dyn_trait": return f"(dyn {' + '.join(self.path(each['trait']) for each in it['traits'])})"
            case "qualified_path" if "generic" in it["self_type"]: return f"{self.type(it['self_type'])}::{it['name']}"
        return "_"

    def bounds(self, bounds):
        def bound(it):
            binder = ", ".join(each["name"] for each in it["generic_params"])
            return f"for<{binder}> " * bool(binder) + "?" * (it["modifier"] == "maybe") + self.path(it["trait"])
        return " + ".join(each.get("outlives") or bound(each["trait_bound"]) for each in bounds)

    def within(self, generics, body, inputs=()):
        """`body` in a function that has these lists of `generics`, if there are any."""
        parameters, clauses = [], []
        for each in generics:
            for name, (kind, it) in [(it["name"], variant_of(it["kind"])) for it in each["params"]]:
                if kind == "const":
                    parameters.append(f"const {name}: {self.type(it['type'])}")
                elif not it.get("is_synthetic"):
                    bounds = " + ".join(it["outlives"]) if kind == "lifetime" else self.bounds(it["bounds"])
                    parameters.append(f"{name}: {bounds}" if bounds else name)
            clauses += [f"{self.type(it['type'])}: {self.bounds(it['bounds'])}"
                        for it in [clause["bound_predicate"] for clause in each["where_predicates"]]]
        if not parameters and not inputs:
            return body
        if re.search(r"\b_\b(?<!'_)(?!:)", " ".join(inputs)):
            return ""  # It names a type that this program cannot.
        parameters = ", ".join(sorted(parameters, key=lambda it: it[0] != "'"))
        return f"{{ fn f<{parameters}>({', '.join(inputs)}){' where ' * bool(clauses)}{', '.join(clauses)} {{ {body} }} }}"

    def value(self, path, item, outer=()):
        """A use of a function or a constant."""
        kind, it = variant_of(item["inner"])
        if kind != "function":
            return self.within(outer, f"let _: {self.type(it['type'])} = {path};")
        self.in_input = True
        types = [self.type(type) for _, type in it["sig"]["inputs"]]
        self.in_input = False
        # Only a parameter can be an `impl Trait`, or imply that a type outlives a reference to it.
        is_parameter = re.compile("impl |'").search
        inputs = [f"a{at}: {type}" for at, type in enumerate(types) if is_parameter(type)]
        arguments = [f"a{at}" if is_parameter(type) else f"a::<{type}>()" for at, type in enumerate(types)]
        inputs += [f"_: &{self.self_type}" for each in outer if each["params"] and not inputs]
        named = [each["name"] for each in it["generics"]["params"] if re.fullmatch(r"\w+", each["name"])]
        call = f"{path}{'::<' + ', '.join(named) + '>' if named else ''}({', '.join(arguments)})"
        call = f"unsafe {{ {call} }}" if it["header"]["is_unsafe"] else call
        output = f"let _: {self.type(it['sig']['output'])} = " if it["sig"]["output"] else ""
        return self.within([*outer, it["generics"]], f"{output}{call};", inputs)

    def fields(self, path, item, kind):
        """A pattern with every public field of a struct or a variant, and a test of their types."""
        _, it = variant_of(kind)
        ids = it["fields"] if isinstance(it, dict) else it or []
        is_open = "non_exhaustive" in item["attrs"] or None in ids or isinstance(it, dict) and it["has_stripped_fields"]
        fields = [self.item((self.crate, id)) for id in ids if id is not None]
        names = [re.sub(r"^(\d+)$", r"\1: f\1", field["name"]) for field in fields]
        types = [self.type(field["inner"]["struct_field"]) for field in fields]
        tests = "".join(f" is::<{type}>({name.split()[-1]});" for name, type in zip(names, types))
        return f"{path} {{ {', '.join(names + ['..'] * is_open)} }} => {{{tests} }}"

    def uses(self):
        for key, path in self.paths.items():
            self.crate, self.in_input, item = key[0], False, self.item(key)
            kind, it = variant_of(item["inner"])
            if kind in ["function", "constant"]:
                yield path, self.value(path, item)
            # `sys/surface.rs` already holds the model's atomics to the methods of `std`'s.
            if kind not in ["struct", "enum"] or item["name"].startswith("Atomic"):
                continue
            parameters = ", ".join(each["name"] for each in it["generics"]["params"])
            own = self.self_type = f"{path}<{parameters}>" if parameters else path
            if kind == "struct":
                arms = [self.fields(path, item, it["kind"])]
            else:
                variants = [self.item((self.crate, id)) for id in it["variants"]]
                arms = [self.fields(f"{path}::{each['name']}", each, each["inner"]["variant"]["kind"]) for each in variants]
                arms += ["_ => {}"] * ("non_exhaustive" in item["attrs"])
            if arms != [f"{path} {{ .. }} => {{ }}"]:
                yield path, self.within([it["generics"]], f"match a::<{own}>() {{ {' '.join(arms)} }}")
            for block in [self.item((self.crate, id))["inner"]["impl"] for id in it["impls"]]:
                if not block["trait"]:
                    self.self_type = self.type(block["for"])
                    for member in [self.item((self.crate, id)) for id in block["items"]]:
                        yield path, self.value(f"<{self.self_type}>::{member['name']}", member, [block["generics"]])


def opened(use):
    """`use`, but with room in its patterns for more fields and variants."""
    use = re.sub(r"(\w) } =>", r"\1, .. } =>", use)
    return use[:-1] + "_ => {} }" if use.startswith("match") else use


def main():
    modules, uses = {}, {}
    for checkout in sys.argv[1:]:
        release = Release(dict(document(Path(checkout))))
        for path, names in release.modules.items():
            modules.setdefault(path, set()).update(names)
        now = {use: path for path, use in release.uses() if use}
        # The second release added fields and variants to the first's types. No release may do so again.
        if checkout == sys.argv[2]:
            uses = {use if use in now else opened(use): path for use, path in uses.items()}
        uses |= now
    print("// Written by `generate.py`. Do not edit.\n{")
    for path, names in sorted(modules.items()):
        print(f"{{ use {path}::{{{', '.join(sorted(names))}}}; }}")
    print(*sorted(uses, key=lambda use: (uses[use], use)), "}", sep="\n")


main()
