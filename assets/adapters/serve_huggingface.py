#!/usr/bin/env python3
"""A Hugging Face text classifier or language model as a command for wfamax. Needs torch and transformers.

usage: serve_huggingface.py MODEL SYMBOL... [options]

MODEL is a name on the hub, or a folder. The symbols are pieces of text, usually words, and the model's own tokenizer
reads what they make together. A classifier weighs a text, or a pair of texts, by the score that the library's pipeline
gives one label. A language model weighs a text by its log-probability after the begin token.
"""

from typing import Any

import numpy as np
import torch
import transformers
from wfamax_readout import class_probability, log_probability
from wfamax_serving import Word, new_parser, parse, refuse, reserve_output, serve
from wfamax_tokens import Array, Batch, groups_of_one_length, read_vocabulary

# The inputs of the model for one text, by name.
Encoding = dict[str, list[int]]


def label_index(config: Any, label: str | None) -> int:
    """Returns the index of the label with the given name or number."""
    indices: dict[str | None, int] = {str(index): index for index in range(config.num_labels)}
    if config.num_labels == 1:
        # The only label needs no name. Its logit is also called that of class 1, as in the other adapters.
        indices |= {None: 0, "1": 0}
    indices |= {name: index for index, name in config.id2label.items()}
    if label not in indices:
        refuse(f"choose a --class among {', '.join(config.id2label.values())}")
    return indices[label]


def label_score(config: Any, logits: Array, batch: Batch, index: int) -> Array:
    """Turns logits into the score of one label, by the rule of the library's text-classification pipeline."""
    if config.problem_type == "regression":
        return logits[:, index].astype(float)
    if config.problem_type == "multi_label_classification" or config.num_labels == 1:
        # The probability of class 1 from a single logit is its sigmoid.
        return class_probability(logits[:, index : index + 1], batch, 1)
    return class_probability(logits, batch, index)


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--class", dest="label", metavar="LABEL", help="of a classifier: a name or a number")
    parser.add_argument("--vocabulary", metavar="FILE", help="more symbols, one a line")
    parser.add_argument("--template", metavar="TEXT", default="{}", help="the text around the word, which is {}")
    parser.add_argument("--pair", metavar="TEXT", help="the second text of a pair, which may have {} too")
    parser.add_argument("--separator", metavar="TEXT", default=" ", help="what joins the symbols [default: a space]")
    options, [name], symbols = parse(parser, ["MODEL"])
    output = reserve_output()
    symbols += read_vocabulary(options.vocabulary) if options.vocabulary else []
    templates = [options.template] if options.pair is None else [options.template, options.pair]
    if not symbols or not any("{}" in template for template in templates):
        refuse("it needs symbols or a --vocabulary, and the --template or the --pair must have {} in it")

    transformers.logging.disable_progress_bar()
    config = transformers.AutoConfig.from_pretrained(name)
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    # Loading a model as another kind would give it a random head, and so weights that mean nothing.
    architecture = (config.architectures or ["unknown"])[0]
    is_classifier = architecture.endswith("ForSequenceClassification")
    if not is_classifier and not architecture.endswith(("ForCausalLM", "LMHeadModel")):
        refuse(f"{name} is a {architecture}, and neither a text classifier nor a causal language model")
    if not is_classifier and (options.label, options.pair) != (None, None):
        refuse(f"{name} is a language model, and has no --class and no --pair")
    index = label_index(config, options.label) if is_classifier else 0
    kind = transformers.AutoModelForSequenceClassification if is_classifier else transformers.AutoModelForCausalLM
    model = kind.from_pretrained(name).float().eval()
    begin = next((token for token in (tokenizer.bos_token_id, tokenizer.eos_token_id) if token is not None), None)
    # A classifier that is built on a language model cannot take several texts unless it has a padding token.
    most_words = 1 if is_classifier and config.pad_token_id is None else None

    def encode(word: Word) -> Encoding:
        texts = [template.replace("{}", options.separator.join(word)) for template in templates]
        if is_classifier:
            # Besides the tokens, this has their types, which tell the two texts of a pair apart.
            return dict(tokenizer(*texts))
        tokens = ([] if begin is None else [begin]) + tokenizer(*texts, add_special_tokens=False)["input_ids"]
        return {"input_ids": tokens, "attention_mask": [1] * len(tokens)}

    def weigh_batch(encodings: list[Encoding]) -> Array:
        inputs = {key: np.array([encoding[key] for encoding in encodings], np.int64) for key in encodings[0]}
        with torch.no_grad():
            logits = model(**{key: torch.from_numpy(array) for key, array in inputs.items()}).logits.numpy()
        batch = Batch(inputs["input_ids"], slice(0, inputs["input_ids"].shape[1]))
        return label_score(config, logits, batch, index) if is_classifier else log_probability(logits, batch)

    def weigh(words: list[Word]) -> list[float]:
        encodings = [encode(word) for word in words]
        weights: dict[int, float] = {}
        for group in groups_of_one_length([encoding["input_ids"] for encoding in encodings], most_words):
            weights.update(zip(group, weigh_batch([encodings[position] for position in group]).tolist()))
        return [weights[position] for position in range(len(words))]

    serve(output, list(dict.fromkeys(symbols)), weigh)


if __name__ == "__main__":
    main()
