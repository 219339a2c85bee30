//! Splitting a command into its program and arguments. No shell runs.

use shell_words::ParseError;

/// Splits a command line as a POSIX shell would, except that backslashes stand for themselves on Windows.
pub fn split(command: &str) -> Result<Vec<String>, ParseError> {
    if cfg!(windows) { split_keeping_backslashes(command) } else { shell_words::split(command) }
}

/// On Windows a backslash separates the folders of a path, so only quotes and white space have a meaning.
fn split_keeping_backslashes(command: &str) -> Result<Vec<String>, ParseError> {
    let mut open_quote = None;
    let mut escaped = String::new();
    for character in command.chars() {
        match (character, open_quote) {
            ('\'' | '"', None) => open_quote = Some(character),
            (_, Some(quote)) if character == quote => open_quote = None,
            // Between single quotes, a backslash already stands for itself.
            ('\\', None | Some('"')) => escaped.push('\\'),
            _ => {}
        }
        escaped.push(character);
    }
    shell_words::split(&escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paths_of_windows_keep_their_backslashes() {
        let words = split_keeping_backslashes(r#"C:\py\python.exe "D:\my models\" '\\host\it"s' a\ b"#);
        assert_eq!(words.unwrap(), [r"C:\py\python.exe", r"D:\my models\", r#"\\host\it"s"#, r"a\", "b"]);
    }
}
