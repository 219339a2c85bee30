"""The Hugging Face adapter, on tiny random models. The expected weights come from the library's pipeline and loss."""

import pytest
import tokenizers
import torch
import transformers

TOKENS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "good", "bad", "film"]
WORDS = [["good"], ["bad", "good", "bad"], [], ["bad"]]


def save(adapters, model):
    """Saves the model with a tokenizer of whole words, and returns that."""
    words = tokenizers.Tokenizer(tokenizers.models.WordLevel({token: at for at, token in enumerate(TOKENS)}, "[UNK]"))
    words.pre_tokenizer = tokenizers.pre_tokenizers.Whitespace()
    words.post_processor = tokenizers.processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    tokenizer = transformers.PreTrainedTokenizerFast(tokenizer_object=words, bos_token="[CLS]", pad_token="[PAD]")
    tokenizer.save_pretrained(adapters.folder / "model")
    model.eval().save_pretrained(adapters.folder / "model")
    return tokenizer


def bert(kind):
    torch.manual_seed(1)
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    labels = {0: "SAD", 1: "CALM", 2: "GLAD"}
    return kind(transformers.BertConfig(vocab_size=len(TOKENS), initializer_range=0.5, id2label=labels, **sizes))


def test_a_classifier_agrees_with_the_pipeline(adapters):
    model = bert(transformers.BertForSequenceClassification)
    pipeline = transformers.pipeline("text-classification", model=model, tokenizer=save(adapters, model), top_k=None)
    scores = pipeline([f"film {' '.join(word)}" for word in WORDS])
    expected = [next(each["score"] for each in labels if each["label"] == "GLAD") for labels in scores]
    arguments = ["model", "good", "bad", "--template", "film {}"]
    _, weights = adapters.ask("serve_huggingface.py", [*arguments, "--class", "GLAD"], WORDS)
    assert weights == pytest.approx(expected, abs=1e-6)
    assert "SAD, CALM, GLAD" in adapters.refusal("serve_huggingface.py", arguments)


def test_a_language_model_agrees_with_its_loss(adapters):
    torch.manual_seed(1)
    config = transformers.GPT2Config(vocab_size=len(TOKENS), n_embd=8, n_layer=1, n_head=1, initializer_range=0.5)
    model = transformers.GPT2LMHeadModel(config)
    save(adapters, model)

    def log_probability(word):
        tokens = torch.tensor([[TOKENS.index(token) for token in ["[CLS]", *word]]])
        return -model(tokens, labels=tokens).loss.item() * len(word) if word else 0

    (adapters.folder / "words.txt").write_text("good\nbad\n")
    alphabet, weights = adapters.ask("serve_huggingface.py", ["model", "--vocabulary", "words.txt"], WORDS)
    assert (alphabet, weights) == (["good", "bad"], pytest.approx([log_probability(word) for word in WORDS], abs=1e-5))


def test_a_model_of_another_kind_is_refused(adapters):
    save(adapters, bert(transformers.BertModel))
    assert "neither a text classifier" in adapters.refusal("serve_huggingface.py", ["model", "good"])
