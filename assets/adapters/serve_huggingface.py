#!/usr/bin/env python3
"""A Hugging Face text classifier or language model as a command for wfamax. Needs torch and transformers.

usage: serve_huggingface.py MODEL SYMBOL... [options]

MODEL is a name on the hub, or a folder. The symbols are pieces of text, usually words, and the model's own tokenizer
reads what they make together. A classifier weighs a text by the probability of one class. A language model weighs it by
its log-probability after the begin token.
"""

from typing import Any

import torch
import transformers
from wfamax_readout import class_probability, log_probability
from wfamax_serving import Word, new_parser, parse, refuse, reserve_output, serve
from wfamax_tokens import Array, Batch, Shape, read_vocabulary


def class_index(config: Any, label: str | None) -> int:
    """Returns the index of the class with the given name or number."""
    indices = {str(index): index for index in range(max(config.num_labels, 2))}
    indices |= {name: index for index, name in config.id2label.items()}
    if label not in indices:
        refuse(f"choose a --class among {', '.join(config.id2label.values())}")
    return indices[label]


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--class", dest="label", metavar="LABEL", help="of a classifier: a name or a number")
    parser.add_argument("--vocabulary", metavar="FILE", help="more symbols, one a line")
    parser.add_argument("--template", metavar="TEXT", default="{}", help="the text around the word, which is {}")
    parser.add_argument("--separator", metavar="TEXT", default=" ", help="what joins the symbols [default: a space]")
    options, [name], symbols = parse(parser, ["MODEL"])
    output = reserve_output()
    symbols += read_vocabulary(options.vocabulary) if options.vocabulary else []
    if "{}" not in options.template or not symbols:
        refuse("it needs symbols or a --vocabulary, and a --template must have {} in it")

    transformers.logging.disable_progress_bar()
    config = transformers.AutoConfig.from_pretrained(name)
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    # Loading a model as another kind would give it a random head, and so weights that mean nothing.
    architecture = (config.architectures or ["unknown"])[0]
    is_classifier = architecture.endswith("ForSequenceClassification")
    if not is_classifier and not architecture.endswith(("ForCausalLM", "LMHeadModel")):
        refuse(f"{name} is a {architecture}, and neither a text classifier nor a causal language model")
    if not is_classifier and options.label is not None:
        refuse(f"{name} is a language model, and has no --class")
    index = class_index(config, options.label) if is_classifier else 0
    kind = transformers.AutoModelForSequenceClassification if is_classifier else transformers.AutoModelForCausalLM
    model = kind.from_pretrained(name).float().eval()
    begin = next((token for token in (tokenizer.bos_token_id, tokenizer.eos_token_id) if token is not None), None)

    def encode(word: Word) -> list[int]:
        text = options.template.replace("{}", options.separator.join(word))
        indices: list[int] = tokenizer(text, add_special_tokens=is_classifier)["input_ids"]
        return indices if is_classifier or begin is None else [begin, *indices]

    def weigh_batch(batch: Batch) -> Array:
        tokens = torch.from_numpy(batch.tokens)
        with torch.no_grad():
            logits = model(input_ids=tokens, attention_mask=torch.ones_like(tokens)).logits.numpy()
        if config.problem_type == "multi_label_classification":
            return class_probability(logits[:, index : index + 1], batch, 1)
        return class_probability(logits, batch, index) if is_classifier else log_probability(logits, batch)

    # A classifier that is built on a language model cannot take several texts unless it has a padding token.
    shape = Shape(words=1 if is_classifier and config.pad_token_id is None else None)
    alphabet = list(dict.fromkeys(symbols))
    serve(output, alphabet, lambda words: shape.weigh([encode(word) for word in words], weigh_batch))


if __name__ == "__main__":
    main()
