#!/usr/bin/env python3
"""A PyTorch module as a command for wfamax. Needs torch and numpy.

usage: serve_torch.py SOURCE.py CLASS WEIGHTS.pt SYMBOL... [options]

CLASS in SOURCE.py builds the module, and WEIGHTS.pt holds its state_dict, perhaps inside a dictionary. The symbols are
numbered from 0, or by --vocabulary; with that, they may be left out. The first argument of `forward` gets the
tokens, and the others are filled according to their names.
"""

import argparse
import importlib.util
import inspect
import json
import pickle
import sys
from collections import OrderedDict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

import torch
import wfamax_axes
import wfamax_readout
import wfamax_tokens
from torch.serialization import get_unsafe_globals_in_checkpoint, safe_globals
from wfamax_serving import new_parser, parse, refuse, reserve_output, serve
from wfamax_tokens import SPECIAL_TOKEN, Array, Batch, Tokens, guessed_role, stated_roles

# An input of any other role is a tensor of int64.
USUAL_TYPES = {"mask": "bool", "padding": "bool", "one-hot": "float32"}
SAVING_ADVICE = "save the weights with torch.save(model.state_dict(), FILE)"


def build(source: Path, name: str, arguments: Any) -> torch.nn.Module:
    """Imports `source` as if from its own folder, and calls `name` with a list or a dictionary of arguments."""
    spec = importlib.util.spec_from_file_location(source.stem, source)
    if spec is None or spec.loader is None or not source.is_file():
        refuse(f"{source} is no Python file")
    sys.path.insert(0, str(source.resolve().parent))
    # A training script may read its own command line when it is imported.
    sys.argv = [str(source)]
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(source.stem, module)
    spec.loader.exec_module(module)
    if not hasattr(module, name):
        refuse(f"{source} defines no {name}")
    listed, named = ([], arguments) if isinstance(arguments, dict) else (arguments, {})
    try:
        inspect.signature(getattr(module, name)).bind(*listed, **named)
    except TypeError as error:
        refuse(f"{name} cannot be built: {error}; see --arguments")
    model: torch.nn.Module = getattr(module, name)(*listed, **named)
    return model.eval()


def state_dicts(saved: Any, wanted: set[str], path: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields the path and the content of each dictionary in `saved` that has all `wanted` keys after some prefix.

    Wrappers add such a prefix, as DataParallel does with `module.`.
    """
    if not isinstance(saved, Mapping):
        return
    first = min(wanted, default="")
    for prefix in {key.removesuffix(first) for key in saved if isinstance(key, str) and key.endswith(first)}:
        if wanted and all(prefix + key in saved for key in wanted):
            yield (
                (path + prefix).rstrip("."),
                {key.removeprefix(prefix): saved[key] for key in saved if key.startswith(prefix)},
            )
    for key, value in saved.items():
        yield from state_dicts(value, wanted, f"{path}{key}.")


class SkippedObject:
    """Stands in for an object of a checkpoint that is no tensor, such as a numpy scalar, whose class is never run."""

    def __init__(self, *arguments: Any) -> None:
        pass

    def __setstate__(self, state: Any) -> None:
        pass


class SkippedMap(OrderedDict[Any, Any]):
    """Stands in for an object of an unknown class. It becomes a plain map, since that class may hold the weights."""

    def __new__(cls, *arguments: Any) -> Any:
        return OrderedDict()


def read_checkpoint(path: str) -> Any:
    """Reads the tensors of a checkpoint, and the dictionaries around them. No code in the file is run."""
    try:
        # PyTorch can list the classes only of a file in its present format, which is a zip archive.
        names = get_unsafe_globals_in_checkpoint(path) if is_zipfile(path) else ["argparse.Namespace"]
        stand_ins: list[Any] = [(SkippedObject if name.startswith("numpy.") else SkippedMap, name) for name in names]
        with safe_globals(stand_ins):
            return torch.load(path, map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, ValueError, TypeError, EOFError):
        refuse(f"{path} cannot be read without running its code; {SAVING_ADVICE}")


def load_weights(model: torch.nn.Module, path: str, key: str | None) -> None:
    """Loads the state_dict in the file that fits the model."""
    saved = read_checkpoint(path)
    if model.state_dict() and not (isinstance(saved, Mapping) and saved):
        refuse(f"{path} holds no state_dict; {SAVING_ADVICE}")
    fitting = dict(state_dicts(saved, set(model.state_dict())))
    if key is None and len(fitting) <= 1:
        # Where nothing fits, PyTorch's own message names the keys that differ.
        model.load_state_dict(next(iter(fitting.values()), saved))
    elif key in fitting:
        model.load_state_dict(fitting[key])
    else:
        refuse(f"{path} has weights for this model under {sorted(fitting)}; choose one with --key")


def tokens_around_padding(options: argparse.Namespace, symbols: list[str], model: torch.nn.Module) -> Tokens:
    """Numbers the symbols so that none gets the index that the model's first embedding keeps for padding."""
    tokens = Tokens(options, symbols)
    embedding = next((part for part in model.modules() if isinstance(part, torch.nn.Embedding)), None)
    if embedding is None or embedding.padding_idx is None:
        return tokens
    index = embedding.padding_idx
    holder = next((symbol for symbol, own in tokens.indices.items() if own == index), None)
    if options.pad is None:
        is_listed = holder is not None and SPECIAL_TOKEN.fullmatch(holder)
        fills_the_rest = tokens.size + 1 == embedding.num_embeddings
        if is_listed or holder is None or options.vocabulary or fills_the_rest:
            options.pad = holder if is_listed else str(index)
            return Tokens(options, symbols)
    if holder is not None:
        refuse(
            f"{holder!r} would get the index {index}, which the model keeps for padding; "
            f"--pad {index} numbers the symbols around it, and --vocabulary gives each its own"
        )
    return tokens


def assign_roles(options: argparse.Namespace, model: torch.nn.Module) -> dict[str, tuple[str, str]]:
    """Returns the role and the type of each argument of `forward`. An optional one is passed only to mark padding."""
    parameters = list(inspect.signature(model.forward).parameters.values())
    stated, roles = stated_roles(options, [each.name for each in parameters]), {}
    has_word = any(role in ("tokens", "one-hot") for role, _ in stated.values())
    for each in parameters:
        guess = "tokens" if each is parameters[0] and not has_word else guessed_role(each.name)
        role, dtype = stated.get(each.name, (guess, ""))
        is_required = each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        marks_padding = options.length and role in ("mask", "padding", "lengths")
        if role is None and is_required:
            refuse(f"forward has an argument {each.name!r}; say what it holds, as in --input {each.name}=mask")
        if role and (is_required or marks_padding or role == "tokens" or each.name in stated):
            # Models in the style of Hugging Face calculate with their mask, which truth values do not allow.
            usual = "int64" if each.name == "attention_mask" else USUAL_TYPES.get(role, "int64")
            roles[each.name] = (role, dtype or usual)
    return roles


def chosen_output(result: Any, name: str | None) -> Array:
    """Picks a tensor out of the tuple or the dictionary that a module returns. Logits are preferred."""
    if isinstance(result, Mapping):
        outputs = dict(result)
        result = list(outputs.values())
    else:
        outputs = {}
    outputs |= {str(position): part for position, part in enumerate([result] if torch.is_tensor(result) else result)}
    name = name or ("logits" if "logits" in outputs else "0")
    if name not in outputs:
        refuse(f"--output {name}: the outputs are {', '.join(outputs)}")
    tensor = outputs[name]
    array: Array = (tensor.float() if tensor.dtype == torch.bfloat16 else tensor).cpu().numpy()
    return array


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--arguments", metavar="JSON", type=json.loads, default={}, help="of CLASS: a map or a list")
    parser.add_argument("--key", metavar="NAME", help="where the weights are, if the file has several sets")
    wfamax_tokens.add_options(parser)
    wfamax_readout.add_options(parser)
    options, [source, name, weights], symbols = parse(parser, ["SOURCE.py", "CLASS", "WEIGHTS.pt"])
    output = reserve_output()
    model = build(Path(source), name, options.arguments)
    load_weights(model, weights, options.key)
    tokens = tokens_around_padding(options, symbols, model)
    roles = assign_roles(options, model)
    first = next(iter(inspect.signature(model.forward).parameters))

    def run(batch: Batch) -> Array:
        named = {
            name: torch.from_numpy(batch.input(role, tokens.size).astype(dtype))
            for name, (role, dtype) in roles.items()
        }
        listed = [named.pop(first)] if first in named else []
        with torch.no_grad():
            return chosen_output(model(*listed, **named), options.output)

    shape, by_word = wfamax_axes.arranged(options, run, tokens)
    weigh_batch = wfamax_readout.chosen(options, by_word, tokens, shape)
    serve(output, list(tokens.indices), lambda words: shape.weigh([tokens.encode(word) for word in words], weigh_batch))


if __name__ == "__main__":
    main()
