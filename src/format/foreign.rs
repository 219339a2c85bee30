//! Files that are not read, but are recognised, so that their refusal can name them and say what to do.

/// The remedy for a container of arrays that Python can open.
const SAVE_ARRAYS: &str =
    "load its arrays in Python, and save np.savez(path, initial=…, final=…, transitions=…)";
/// The remedy for a neural network, which can only be queried.
const SERVE: &str = "serve it to `wfamax --command`, as docs/network.md shows";
/// The remedy for a compressed file or an archive.
const UNPACK: &str = "unpack it first";
/// The description that all versions of Python's pickle share.
const PICKLE: &str = "a Python pickle, which can run code and is never read";
/// The remedy for a pickle.
const EXPORT_JSON: &str = "export the automaton as JSON with the Python lines in docs/formats.md";

/// Binary formats. Each entry has the bytes that a file starts with, what the file then is, and the remedy.
#[rustfmt::skip]
const BINARY_KINDS: &[(&[u8], &str, &str)] = &[
    (b"\x80\x02", PICKLE, EXPORT_JSON),
    (b"\x80\x03", PICKLE, EXPORT_JSON),
    (b"\x80\x04", PICKLE, EXPORT_JSON),
    (b"\x80\x05", PICKLE, EXPORT_JSON),
    (b"(dp0\n", PICKLE, EXPORT_JSON),
    (b"(lp0\n", PICKLE, EXPORT_JSON),
    (b"ccopy_reg\n", PICKLE, EXPORT_JSON),
    (b"\xd6\xfd\xb2\x7e", "a binary FST", "turn it into text with fstprint"),
    (b"HFST\0", "a binary HFST transducer", "turn it into text with hfst-fst2txt"),
    (b"\x5c\xf3\xb2\x7e", "an archive of several automata (FAR)", "take one out with farextract, and run fstprint"),
    (b"\x93NUMPY", "one numpy array", "save np.savez(path, initial=…, final=…, transitions=…) instead"),
    (b"MATLAB 5.0 MAT-file", "a MATLAB .mat file, which scipy.io.loadmat opens", SAVE_ARRAYS),
    (b"MATLAB 7.3 MAT-file", "a MATLAB .mat file of version 7.3, which h5py opens", SAVE_ARRAYS),
    (b"\x89HDF\r\n", "an HDF5 file, which h5py opens", SAVE_ARRAYS),
    (b"HDF5-based Julia", "a Julia JLD2 file, which is HDF5", SAVE_ARRAYS),
    (b"CDF\x01", "a netCDF file", SAVE_ARRAYS),
    (b"CDF\x02", "a netCDF file", SAVE_ARRAYS),
    (b"PAR1\x15", "a Parquet table", SAVE_ARRAYS),
    (b"ARROW1\0", "an Arrow (Feather) table", SAVE_ARRAYS),
    (b"SQLite format 3\0", "an SQLite database", SAVE_ARRAYS),
    (b"GGUF\x02\0", "a GGUF network", SERVE),
    (b"GGUF\x03\0", "a GGUF network", SERVE),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word file", "save the matrices as text"),
    (b"%PDF-", "a PDF document", "name the automaton's own file"),
    (b"\x89PNG", "a PNG picture", "name the automaton's own file"),
    (b"PK\x03\x04", "a zip archive, such as .npz, and not the text that was asked for", "name another file"),
    (b"\x1f\x8b", "a gzip archive", "unpack it with gunzip"),
    (b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a zstd archive", UNPACK),
    (b"\x04\x22\x4d\x18", "an lz4 archive", UNPACK),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
];

/// Text formats. Each entry has the start of one of a file's first lines, what the file then is, and the remedy.
#[rustfmt::skip]
const TEXT_KINDS: &[(&str, &str, &str)] = &[
    (
        "\\data\\",
        "an ARPA language model",
        "turn it into an automaton with OpenGrm's `ngramread --ARPA` or Kaldi's arpa2fst, and then into text with fstprint",
    ),
    ("##foma-net", "foma's own format", "load it in foma, and save it with `write att`"),
    ("VERSION=1.", "an HTK lattice (SLF)", "convert it to OpenFst text first"),
    ("digraph ", "a Graphviz drawing, which is not read back", "read the file that it was made from"),
    ("# type: matrix", "Octave's own format", "write each array as mat2str does, under `# q0`, `# final` or `# delta[a]`"),
    ("version https://git-lfs.", "a Git LFS pointer, and not the file itself", "run `git lfs pull`"),
    ("<!DOCTYPE html", "a web page in HTML", "download the raw file"),
];

/// Formats that are zip archives. Each entry has the end of a member's name, what the archive then is, and the remedy.
#[rustfmt::skip]
const ZIPPED_KINDS: &[(&str, &str, &str)] = &[
    (".pkl", "a Python pickle, as torch.save writes it, which can run code and is never read", "save the arrays with np.savez"),
    ("xl/workbook.xml", "an Excel workbook", "save the matrices as text"),
    ("model.weights.h5", "a Keras network", SERVE),
];

fn refusal(kind: &str, remedy: &str) -> String {
    format!("this is {kind}; {remedy}")
}

/// Returns the message that refuses a file, if its bytes show a known binary format.
pub fn binary_refusal(bytes: &[u8]) -> Option<String> {
    let has_at =
        |offset: usize, magic: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(magic));
    let (kind, remedy) = match bytes {
        // A safetensors file starts with the length of its JSON header in eight bytes, and then that header.
        [_, _, _, _, 0, 0, 0, 0, b'{', ..] => ("a safetensors file", SAVE_ARRAYS),
        // An ONNX file is a protocol buffer whose first field is a small version number.
        [0x08, 1..=31, 0x12 | 0x1a | 0x22 | 0x28 | 0x32 | 0x3a, ..] => ("an ONNX network", SERVE),
        _ if has_at(0, b"BZh") && has_at(4, b"1AY&SY") => ("a bzip2 archive", UNPACK),
        _ if has_at(257, b"ustar\0") || has_at(257, b"ustar  \0") => ("a tar archive", UNPACK),
        _ => BINARY_KINDS
            .iter()
            .find(|(magic, ..)| has_at(0, magic))
            .map(|&(_, kind, remedy)| (kind, remedy))?,
    };
    Some(refusal(kind, remedy))
}

/// Returns the message that refuses a file, if `line` shows a known text format that is not read.
pub fn text_refusal(line: &str) -> Option<String> {
    TEXT_KINDS
        .iter()
        .find(|(start, ..)| line.starts_with(start))
        .map(|(_, kind, remedy)| refusal(kind, remedy))
}

/// Returns the message that refuses a zip archive, if the `names` of its members show a known format.
pub fn zipped_refusal(names: &[String]) -> Option<String> {
    let is_held = |part: &str| names.iter().any(|name| name.ends_with(part));
    ZIPPED_KINDS.iter().find(|(part, ..)| is_held(part)).map(|(_, kind, remedy)| refusal(kind, remedy))
}
