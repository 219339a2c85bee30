//! One flag for each parameter of the genetic algorithm, made from their table.

use clap::{Arg, ArgMatches, Command, Error};

use crate::search::ga::{PARAMETERS, Parameter, Parameters, Preset};

// The parameters that were set by a flag, each with its value. The others are left to the preset.
pub struct ParameterArgs(pub Vec<(Parameter, f64)>);

impl clap::FromArgMatches for ParameterArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        Ok(Self(
            PARAMETERS.iter().filter_map(|row| Some((row.parameter, *matches.get_one(row.flag)?))).collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

impl clap::Args for ParameterArgs {
    fn augment_args(command: Command) -> Command {
        command.args(PARAMETERS.iter().map(|row| {
            let [default, paper] = [Preset::Default, Preset::Paper]
                .map(|preset| row.show(Parameters::of(preset).get(row.parameter)));
            let values = if default == paper { default } else { format!("{default}; paper: {paper}") };
            Arg::new(row.flag)
                .long(row.flag)
                .value_name("VALUE")
                .allow_negative_numbers(true)
                .value_parser(|text: &str| row.parse(text))
                .help(format!("{} [default: {values}]", row.help))
                .long_help(format!("{}: {} [default: {values}]", row.help, row.allowed()))
                .help_heading("Genetic algorithm")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
