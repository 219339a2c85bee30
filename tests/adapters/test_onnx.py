"""The ONNX adapter, on graphs that look each token up in a table. The expected weights are computed word by word."""

import json

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper, numpy_helper

TABLE = np.random.default_rng(1).normal(size=(6, 6)).astype(np.float32)
WORDS = ["ab", "a", "bba", "ba", "aaab", "bb", "ab"]


def approx(weights):
    return pytest.approx(list(map(float, weights)), abs=1e-5)


def softmax(logits):
    return np.exp(logits) / np.exp(logits).sum()


def rows(word, indices, begin=(), end=()):
    return TABLE[[*begin, *(indices[symbol] for symbol in word), *end]]


def save(adapters, inputs, nodes, outputs):
    constants = {"table": TABLE, "one": np.array([1]), "two": np.array([2]), "both": np.array([1, 2])}
    graph = helper.make_graph(
        [helper.make_node(kind, sources, [target], **settings) for kind, sources, target, settings in nodes],
        "model",
        [helper.make_tensor_value_info(*each) for each in inputs],
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
        [numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    onnx.save(model, adapters.folder / "model.onnx")


def save_encoder(adapters, shape=("batch", "length"), mask="attention_mask"):
    """Its outputs are the sum of all looked-up entries, their sum by column, and the rows themselves."""
    inputs = [
        (mask, TensorProto.BOOL, shape),
        ("input_ids", TensorProto.INT32, shape),
        ("token_type_ids", TensorProto.INT32, shape),
    ]
    nodes = [
        ("Add", ["input_ids", "token_type_ids"], "ids", {}),
        ("Gather", ["table", "ids"], "rows", {}),
        ("Cast", [mask], "kept", {"to": TensorProto.FLOAT}),
        ("Unsqueeze", ["kept", "two"], "factors", {}),
        ("Mul", ["rows", "factors"], "masked", {}),
        ("ReduceSum", ["masked", "one"], "logits", {"keepdims": 0}),
        ("ReduceSum", ["masked", "both"], "total", {"keepdims": 0}),
    ]
    save(adapters, inputs, nodes, ["total", "logits", "rows"])


def ask(adapters, arguments, words=WORDS):
    return adapters.ask("serve_onnx.py", ["model.onnx", *arguments.split()], words)


def test_symbols_alone_are_numbered_from_zero(adapters):
    nodes = [("Gather", ["table", "x"], "rows", {}), ("ReduceSum", ["rows", "both"], "total", {"keepdims": 0})]
    save(adapters, [("x", TensorProto.INT64, ("batch", "length"))], nodes, ["total"])
    words = [["-x", "--"], [], ["-1"]]
    alphabet, weights = ask(adapters, "-x -- -1", words)
    assert alphabet == ["-x", "--", "-1"]
    assert weights == approx([TABLE[:2].sum(), 0, TABLE[2].sum()])


@pytest.mark.parametrize("side", ["", "--pad-left"])
def test_fixed_axes_are_filled_and_no_symbol_gets_a_special_index(adapters, side):
    save_encoder(adapters, shape=(2, 6))
    _, weights = ask(adapters, f"a b --pad 0 --begin 2 --end 5 {side}")
    assert weights == approx(rows(word, {"a": 1, "b": 3}, [2], [5]).sum() for word in WORDS)
    assert "give --pad" in adapters.refusal("serve_onnx.py", ["model.onnx", "a", "b"], WORDS)
    assert "lower -k" in adapters.refusal("serve_onnx.py", ["model.onnx", "a", "--pad", "0"], ["a" * 7])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("vocab.txt", "\ufeffPAD\r\n[UNK]\r\nb \r\na\r\n  \r\n\r\n"),
        ("list.JSON", '["PAD", "[UNK]", "b", "a"]'),
        ("map.json", '{"b": 2, "a": 3, "PAD": 0, "[UNK]": 1}'),
        (
            "tokenizer.json",
            json.dumps({"model": {"vocab": {"b": 2, "a": 3}}, "added_tokens": [{"id": 0, "content": "PAD"}]}),
        ),
    ],
)
def test_a_vocabulary_gives_the_indices(adapters, name, text):
    save_encoder(adapters)
    (adapters.folder / name).write_bytes(text.encode())
    alphabet, weights = ask(adapters, f"--vocabulary {name} --pad PAD")
    assert alphabet == ["b", "a"]
    assert weights == approx(rows(word, {"a": 3, "b": 2}).sum() for word in WORDS)
    assert "'c' is not among" in adapters.refusal("serve_onnx.py", ["model.onnx", "c", "--vocabulary", name])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_a_vocabulary_may_be_in_utf_16(adapters, encoding):
    save_encoder(adapters)
    (adapters.folder / "vocab.txt").write_bytes("b\r\né\r\na\r\n".encode(encoding))
    expected = approx(rows(word, {"a": 2, "b": 0}).sum() for word in WORDS)
    assert ask(adapters, "--vocabulary vocab.txt") == (["b", "é", "a"], expected)


def test_each_readout_ignores_the_padding(adapters):
    save_encoder(adapters, shape=("batch", 7))
    indices, special = {"a": 2, "b": 3}, "a b --pad 0 --begin 1"
    looked_up = [rows(word, indices, [1]) for word in WORDS]

    def chance(word):
        tokens = [1, *(indices[symbol] for symbol in word)]
        return np.prod([softmax(TABLE[before])[after] for before, after in zip(tokens, tokens[1:])])

    def unit(vectors):
        return vectors.mean(axis=0) / np.linalg.norm(vectors.mean(axis=0))

    expected = {
        "--output logits --class 4": [softmax(each.sum(axis=0))[4] for each in looked_up],
        "--output 1 --entry 4": [each[:, 4].sum() for each in looked_up],
        "--output rows --class 4": [softmax(each[-1])[4] for each in looked_up],
        "--class 1": [1 / (1 + np.exp(-each.sum())) for each in looked_up],
        "--output rows --log-probability": [np.log(chance(word)) for word in WORDS],
        "--output rows --similar-to b": [unit(each) @ unit(TABLE[[1, 3]]) for each in looked_up],
    }
    for readout, weights in expected.items():
        assert ask(adapters, f"{special} {readout}")[1] == approx(weights), readout
    assert "choose --class" in adapters.refusal("serve_onnx.py", f"model.onnx {special} --output 1".split(), WORDS)


def test_an_input_of_unknown_meaning_is_refused_until_it_is_named(adapters):
    save_encoder(adapters, mask="keep")
    assert "--input" in adapters.refusal("serve_onnx.py", ["model.onnx", "a", "b"])
    assert ask(adapters, "a b --input keep=mask")[1] == approx(rows(word, {"a": 0, "b": 1}).sum() for word in WORDS)


def test_one_hot_words_lengths_and_a_first_state(adapters):
    inputs = [
        ("x", TensorProto.FLOAT, ("batch", "length", 6)),
        ("lengths", TensorProto.FLOAT, ("batch",)),
        ("h0", TensorProto.FLOAT, (1, "batch", 6)),
    ]
    nodes = [
        ("MatMul", ["x", "table"], "rows", {}),
        ("Transpose", ["h0"], "state", {"perm": [1, 0, 2]}),
        ("Add", ["rows", "state"], "moved", {}),
        ("ReduceSum", ["moved", "both"], "total", {"keepdims": 0}),
        ("Div", ["total", "lengths"], "mean", {}),
    ]
    save(adapters, inputs, nodes, ["mean"])
    expected = [rows(word, {"a": 0, "b": 1}).sum() / len(word) for word in WORDS]
    assert ask(adapters, "a b --input h0=zeros")[1] == approx(expected)


@pytest.mark.parametrize("shape", [("length", "batch"), ("length", 1)])
def test_a_graph_that_takes_positions_first_gets_them(adapters, shape):
    nodes = [
        ("Gather", ["table", "x"], "rows", {}),
        ("Constant", [], "zero", {"value_int": 0}),
        ("CumSum", ["rows", "zero"], "sums", {}),
    ]
    save(adapters, [("x", TensorProto.INT64, shape)], nodes, ["sums"])
    assert ask(adapters, "a b --entry 2")[1] == approx(rows(word, {"a": 0, "b": 1})[:, 2].sum() for word in WORDS)
