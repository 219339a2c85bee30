//! `wfamax man` and `wfamax completions`, both made from the command line's own definition.

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Failure, console};

/// One page, with a section for each subcommand.
pub fn man(mut command: Command) -> Result<(), Failure> {
    fn sections(command: &Command, page: &mut Vec<u8>) -> std::io::Result<()> {
        // The options of `solve` are those of the screen, which the page opens with.
        for subcommand in
            command.get_subcommands().filter(|subcommand| !["help", "solve"].contains(&subcommand.get_name()))
        {
            let man = Man::new(subcommand.clone());
            let mut section = Vec::new();
            man.render_synopsis_section(&mut section)?;
            man.render_description_section(&mut section)?;
            man.render_options_section(&mut section)?;
            let title = subcommand.get_bin_name().unwrap_or_default().to_uppercase();
            page.extend(
                format!(".SH \"{title}\"\n{}", String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS "))
                    .bytes(),
            );
            sections(subcommand, page)?;
        }
        Ok(())
    }
    command.build();
    let mut page = Vec::new();
    Man::new(command.clone())
        .render(&mut page)
        .and_then(|()| sections(&command, &mut page))
        .map_err(Failure::Output)?;
    console::print(page)
}

pub fn completions(shell: Shell, mut command: Command) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, env!("CARGO_PKG_NAME"), &mut script);
    console::print(script)
}
