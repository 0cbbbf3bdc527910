//! The `completions` and `man` commands, which describe the program to a shell and to `man`.

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::shared::stdio;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(trueorbit completions bash)
  trueorbit completions zsh > ~/.zfunc/_trueorbit
  trueorbit completions fish > ~/.config/fish/completions/trueorbit.fish";

const MAN_EXAMPLES: &str = "\
Examples:
  trueorbit man | man -l -
  trueorbit man > ~/.local/share/man/man1/trueorbit.1";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub(super) struct CompletionsArgs {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = MAN_EXAMPLES)]
pub(super) struct ManArgs {}

pub(super) fn completions(args: CompletionsArgs, mut program: Command) -> Result<()> {
    // Not straight to stdout, as the generator panics if it cannot write.
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut program, name, &mut script);
    Ok(stdio::print(script)?)
}

/// One page has all the commands, so that there is one file to install or to search.
pub(super) fn man(program: Command) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let (man, mut page) = (Man::new(program.clone()), Vec::new());
    man.render_title(&mut page)?;
    // No flag is to be broken across lines, where a search would miss it.
    page.extend(b".nh\n.ad l\n");
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut page = String::from_utf8(page)? + &examples(&program);
    add_commands(&program, &mut page)?;
    Ok(stdio::print(page)?)
}

/// Adds a section for each command, whose own sections become subsections.
fn add_commands(parent: &Command, page: &mut String) -> Result<()> {
    for command in parent.get_subcommands() {
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut sections)?;
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let sections = String::from_utf8(sections)? + &examples(command);
        let name = command.get_bin_name().unwrap_or(command.get_name());
        *page += &format!(".SH \"{}\"\n", name.to_uppercase());
        *page += &sections.replace("\n.SH ", "\n.SS ");
        add_commands(command, page)?;
    }
    Ok(())
}

/// What `--help` ends with, line for line. The library would run it into one paragraph.
fn examples(command: &Command) -> String {
    let Some(help) = command.get_after_help().map(ToString::to_string) else {
        return String::new();
    };
    let mut roff = clap_mangen::roff::Roff::new();
    roff.control("SH", ["EXAMPLES"]);
    for line in help.lines().filter(|&line| line != "Examples:") {
        roff.text([clap_mangen::roff::roman(line.trim())])
            .control("br", []);
    }
    roff.render()
}
