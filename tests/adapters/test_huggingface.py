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
    inputs = ["input_ids", "token_type_ids", "attention_mask"]
    tokenizer = transformers.PreTrainedTokenizerFast(
        tokenizer_object=words, bos_token="[CLS]", pad_token="[PAD]", model_input_names=inputs
    )
    tokenizer.save_pretrained(adapters.folder / "model")
    model.eval().save_pretrained(adapters.folder / "model")
    return tokenizer


def bert(kind, labels=("SAD", "CALM", "GLAD"), **settings):
    torch.manual_seed(1)
    settings |= {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    names = dict(enumerate(labels))
    return kind(transformers.BertConfig(vocab_size=len(TOKENS), initializer_range=0.5, id2label=names, **settings))


def scores(adapters, model, inputs, label):
    """Saves the model, and returns what the pipeline gives the label for each input."""
    pipeline = transformers.pipeline("text-classification", model=model, tokenizer=save(adapters, model), top_k=None)
    found = [next(each["score"] for each in labels if each["label"] == label) for labels in pipeline(inputs)]
    assert len({round(score, 5) for score in found}) > 2
    return pytest.approx(found, abs=2e-6)


@pytest.mark.parametrize("problem_type", [None, "regression", "multi_label_classification"])
def test_a_classifier_agrees_with_the_pipeline(adapters, problem_type):
    model = bert(transformers.BertForSequenceClassification, problem_type=problem_type)
    expected = scores(adapters, model, [f"film {' '.join(word)}" for word in WORDS], "GLAD")
    arguments = ["model", "good", "bad", "--template", "film {}", "--class", "GLAD"]
    assert adapters.ask("serve_huggingface.py", arguments, WORDS)[1] == expected


@pytest.mark.parametrize(("problem_type", "choice"), [(None, ["--class", "FIT"]), ("regression", [])])
def test_a_model_with_one_label_scores_a_pair_as_the_pipeline_does(adapters, problem_type, choice):
    model = bert(transformers.BertForSequenceClassification, ["FIT"], problem_type=problem_type)
    expected = scores(adapters, model, [{"text": "good film", "text_pair": " ".join(word)} for word in WORDS], "FIT")
    arguments = ["model", "good", "bad", "--template", "good film", "--pair", "{}", *choice]
    assert adapters.ask("serve_huggingface.py", arguments, WORDS)[1] == expected


def test_one_of_several_labels_must_be_chosen(adapters):
    save(adapters, bert(transformers.BertForSequenceClassification))
    assert "SAD, CALM, GLAD" in adapters.refusal("serve_huggingface.py", ["model", "good"])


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
