"""The PyTorch adapter. The expected weights come from the same module, called on one word at a time."""

import argparse
import pathlib
import runpy

import numpy as np
import pytest
import torch

SOURCE = """
import torch

print("a line that must not reach wfamax")


class Plain(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.embedding = torch.nn.Embedding(2, 3)

    def forward(self, x):
        return self.embedding(x).sum((1, 2))


class Classifier(torch.nn.Module):
    def __init__(self, tokens, hidden):
        super().__init__()
        self.embedding = torch.nn.Embedding(tokens, hidden, padding_idx=0)
        self.recurrent = torch.nn.GRU(hidden, hidden, batch_first=True)
        self.dropout = torch.nn.Dropout(0.5)
        self.head = torch.nn.Linear(hidden, 3)

    def forward(self, text, text_lengths, hidden=None):
        states, _ = self.recurrent(self.embedding(text), hidden)
        last = states[torch.arange(len(text)), text_lengths - 1]
        return self.head(self.dropout(last)), last


class PositionsFirst(torch.nn.Module):
    def __init__(self, readout):
        super().__init__()
        self.embedding = torch.nn.Embedding(2, 4)
        self.recurrent = torch.nn.LSTM(4, 4)
        self.readout = readout

    def forward(self, x):
        states, (last, _) = self.recurrent(self.embedding(x))
        outputs = {"all": states, "last": states[-1], "state": last, "squeezed": states.squeeze()}
        return (outputs | {"mistaken": states[:, -1]})[self.readout]
"""
WORDS = ["ab", "a", "bba", "ba", "aaab"]


@pytest.fixture
def classes(adapters):
    (adapters.folder / "model.py").write_text(SOURCE)
    torch.manual_seed(1)
    return runpy.run_path(str(adapters.folder / "model.py"))


def probabilities(model, indices):
    def weigh(word):
        logits, _ = model.eval()(torch.tensor([[indices[symbol] for symbol in word]]), torch.tensor([len(word)]))
        return logits.softmax(1)[0, 2].item()

    return pytest.approx([weigh(word) for word in WORDS], abs=1e-6)


def classifier(tokens, *more):
    return [
        "model.py",
        "Classifier",
        "weights.pt",
        "--arguments",
        f'{{"tokens": {tokens}, "hidden": 4}}',
        "--class",
        2,
        *more,
    ]


def test_a_module_without_arguments_needs_no_option(adapters, classes):
    model = classes["Plain"]()
    torch.save(model.state_dict(), adapters.folder / "weights.pt")
    _, weights = adapters.ask("serve_torch.py", ["model.py", "Plain", "weights.pt", "a", "b"], WORDS)
    expected = [model(torch.tensor([["ab".index(symbol) for symbol in word]])).item() for word in WORDS]
    assert weights == pytest.approx(expected, abs=1e-6)


def test_the_weights_are_found_in_a_checkpoint(adapters, classes):
    model, average = classes["Classifier"](3, 4), classes["Classifier"](3, 4)
    wrapped = {f"module.{key}": value for key, value in model.state_dict().items()}
    checkpoint = {"epoch": 3, "args": argparse.Namespace(rate=0.1), "net": wrapped}
    torch.save(checkpoint, adapters.folder / "weights.pt")
    fixed_axes = ["--length", 6, "--batch", 2]
    _, weights = adapters.ask("serve_torch.py", classifier(3, "a", "b", *fixed_axes), WORDS)
    assert weights == probabilities(model, {"a": 1, "b": 2})

    torch.save(checkpoint | {"average": average.state_dict()}, adapters.folder / "weights.pt")
    assert "--key" in adapters.refusal("serve_torch.py", classifier(3, "a", "b"))
    _, weights = adapters.ask("serve_torch.py", classifier(3, "a", "b", "--key", "average"), WORDS)
    assert weights == probabilities(average, {"a": 1, "b": 2})
    assert "--arguments" in adapters.refusal("serve_torch.py", ["model.py", "Classifier", "weights.pt", "a"])


def test_other_objects_in_a_checkpoint_are_skipped(adapters, classes):
    model = classes["Classifier"](3, 4)
    checkpoint = {"best": np.float64(0.9), "losses": np.arange(3.0), "net": model.state_dict()}
    checkpoint["args"] = argparse.Namespace(folder=pathlib.Path("runs"))
    torch.save(checkpoint, adapters.folder / "weights.pt")
    assert adapters.ask("serve_torch.py", classifier(3, "a", "b"), WORDS)[1] == probabilities(model, {"a": 1, "b": 2})
    torch.save(torch.nn.Linear(2, 2), adapters.folder / "weights.pt")
    assert "model.state_dict()" in adapters.refusal("serve_torch.py", classifier(3, "a", "b"))


def test_the_padding_index_is_never_a_symbol(adapters, classes):
    model = classes["Classifier"](5, 4)
    torch.save(model.state_dict(), adapters.folder / "weights.pt")
    (adapters.folder / "vocab.txt").write_text("_\na\nb\n")
    assert "keeps for padding" in adapters.refusal("serve_torch.py", classifier(5, "a", "b"))
    for symbols in (["a", "b", "--pad", 0], ["<pad>", "a", "b"], ["--vocabulary", "vocab.txt"]):
        alphabet, weights = adapters.ask("serve_torch.py", classifier(5, *symbols), WORDS)
        assert (alphabet, weights) == (["a", "b"], probabilities(model, {"a": 1, "b": 2})), symbols


def positions_first(adapters, classes, readout):
    model = classes["PositionsFirst"](readout)
    torch.save(model.state_dict(), adapters.folder / "weights.pt")
    return model, ["model.py", "PositionsFirst", "weights.pt", "a", "b", "--arguments", f'["{readout}"]', "--entry", 3]


@pytest.mark.parametrize(
    ("readout", "more"),
    [("all", []), ("last", ["--batch", 1]), ("state", ["--first-axis", "positions"]), ("squeezed", [])],
)
def test_a_module_that_takes_positions_first_gets_them(adapters, classes, readout, more):
    model, arguments = positions_first(adapters, classes, readout)
    words = [*WORDS, "b", "bb", "abb"]
    expected = [model(torch.tensor([["ab".index(symbol)] for symbol in word])).flatten()[-1].item() for word in words]
    assert adapters.ask("serve_torch.py", [*arguments, *more], words)[1] == pytest.approx(expected, abs=1e-6)


def test_a_module_that_mixes_the_words_of_a_batch_is_refused(adapters, classes):
    _, arguments = positions_first(adapters, classes, "mistaken")
    assert "batch_first" in adapters.refusal("serve_torch.py", arguments)
    _, arguments = positions_first(adapters, classes, "all")
    assert "batch_first" in adapters.refusal("serve_torch.py", [*arguments, "--first-axis", "words"])
