//! `wfamax man` and `wfamax completions`, both made from the command line's own definition.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Failure, console};

/// Returns the subcommands of `command`, without the `help` that clap adds.
fn subcommands(command: &Command) -> impl Iterator<Item = &Command> {
    command.get_subcommands().filter(|subcommand| subcommand.get_name() != "help")
}

/// Appends a section for each subcommand, nested ones included, with its own headings a level lower.
fn sections(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    for subcommand in subcommands(command) {
        let (man, mut section) = (Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        if subcommand.get_name() == "solve" {
            writeln!(section, ".PP\nIt takes the options above, except those under SCREEN.")?;
        } else {
            man.render_options_section(&mut section)?;
        }
        let title = subcommand.get_bin_name().unwrap_or_default().to_uppercase();
        write!(page, ".SH \"{title}\"\n{}", String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS "))?;
        sections(subcommand, page)?;
    }
    Ok(())
}

/// Renders the manual page in roff. The list of subcommands is written here, because clap_mangen's would refer to a
/// separate page for each, and there is only this one.
fn page(command: &Command) -> io::Result<Vec<u8>> {
    let (man, mut page) = (Man::new(command.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    man.render_extra_section(&mut page)?;
    writeln!(page, ".SH SUBCOMMANDS\nEach has a section below.")?;
    for subcommand in subcommands(command) {
        writeln!(page, ".TP\n.B {}\n{}", subcommand.get_name(), subcommand.get_about().unwrap_or_default())?;
    }
    sections(command, &mut page)?;
    man.render_version_section(&mut page)?;
    Ok(page)
}

pub fn man(mut command: Command) -> Result<(), Failure> {
    command.build();
    console::print(page(&command).map_err(Failure::Output)?)
}

pub fn completions(shell: Shell, mut command: Command) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, env!("CARGO_PKG_NAME"), &mut script);
    console::print(script)
}
