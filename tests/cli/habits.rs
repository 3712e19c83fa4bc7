//! Pipes, terminals and signals.

use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::support::*;

/// Far more work than any test waits for.
const ENDLESS: &str = "cluster big.csv -k 2..2000 --effort thorough --threads 1";

fn with_big_file() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("big.csv", csv(&planted(3000, 20, 5, 3.0)));
    scratch
}

#[test]
fn standard_input_is_read() {
    let summary = Scratch::new()
        .shell("cat shop.csv | \"$ORTHANT\" cluster - -k 2")
        .success();
    assert_holds(&summary, &["6 rows in 2 clusters"]);
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_files() {
    let scratch = Scratch::new();
    for arguments in [
        "demo --json --out fit",
        "predict fit fit/sample.csv",
        "export fit --lang c",
        "info shop.csv",
        "completions zsh",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(
            scratch
                .command(BINARY)
                .args(arguments.split(' '))
                .stdout(writer),
        );
        assert_eq!((run.code, &*run.err), (Some(0), ""), "{arguments}");
    }
    assert!(scratch.path("fit/result.json").exists());
}

#[test]
fn every_command_has_examples_and_completions() {
    let scratch = Scratch::new();
    let help = scratch.run("--help").success();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands = Vec::from_iter(commands.filter(|name| !["", "help"].contains(name)));
    assert!(commands.contains(&"predict"), "{help}");
    for command in &commands {
        let help = scratch.run(&format!("{command} --help")).success();
        let examples = help.split_once("Examples:").map_or("", |parts| parts.1);
        assert_holds(examples, &[&format!("orthant {command}")]);
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert_holds(
            &scratch.run(&format!("completions {shell}")).success(),
            &commands,
        );
    }
}

#[test]
fn quiet_silences_all_but_the_result() {
    let scratch = Scratch::new();
    scratch.write("low.csv", SHOP.replace("ann,5", "ann,-5"));
    let fit = "cluster low.csv -k 2 --negative clip";
    assert_holds(&scratch.run(fit).err, &["warning: 1 negative cell"]);
    let run = scratch.run(&format!("{fit} --quiet --json"));
    assert!(run.err.is_empty() && run.out.contains("1 negative cell"));
    let run = scratch.run(&format!("{fit} --quiet --out fit"));
    assert_eq!(run.err + &run.out, "");
}

#[test]
fn an_interrupt_writes_the_best_answer_so_far() {
    let scratch = with_big_file();
    // A signal that comes before the solve leaves no answer; then wait longer.
    let interrupted_after = |milliseconds: u64| {
        let mut command = scratch.command(BINARY);
        command
            .args(ENDLESS.split(' '))
            .args(["--json", "--out", "fit"]);
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        scratch
            .shell(&format!("kill -INT {}", child.id()))
            .success();
        Run::from(child.wait_with_output().unwrap())
    };
    let mut runs = (0..8).map(|attempt| interrupted_after(200 << attempt));
    let run = runs.find(|run| !run.out.is_empty()).unwrap();
    assert_eq!(run.code, Some(130), "{}", run.err);
    assert_eq!(scratch.read("fit/result.json"), run.out);
    let result: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(result["status"], "interrupted");
    assert!(labels(&result).len() == 3000 && number(&result["feasibility"]) < 1e-12);
}

#[test]
fn a_time_limit_gives_a_feasible_answer_and_no_progress_off_a_terminal() {
    let scratch = with_big_file();
    for arguments in [
        format!("{ENDLESS} --time-limit 0.5"),
        "cluster big.csv -k 9 --time-limit 0".into(),
    ] {
        let run = scratch.run(&format!("{arguments} --json"));
        let is_the_warning = |line: &str| line.starts_with("warning: the search was stopped");
        assert!(run.err.lines().all(is_the_warning), "{}", run.err);
        let result: Value = serde_json::from_str(&run.success()).unwrap();
        assert_eq!(result["status"], "time_limit");
        assert!(labels(&result).iter().all(|&label| label >= 0));
        assert!(number(&result["feasibility"]) < 1e-12);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_progress_and_colour_unless_they_are_declined() {
    let Some(script) = program(&["script"]) else {
        return;
    };
    let scratch = with_big_file();
    let on_terminal = |no_color: &str, arguments: &str| {
        let mut command = scratch.command(&script);
        command.args([
            "-qec",
            &format!("stty cols 100; \"$ORTHANT\" {arguments}"),
            "/dev/null",
        ]);
        Run::of(command.envs([
            ("ORTHANT", BINARY),
            ("TERM", "xterm"),
            ("NO_COLOR", no_color),
        ]))
        .out
    };
    let long = format!("{ENDLESS} --time-limit 1.5");
    assert_holds(&on_terminal("", &long), &["\x1b[2K", "s k = "]);
    assert!(!on_terminal("", &format!("{long} --quiet")).contains('\x1b'));
    for arguments in ["info absent.csv", "--help"] {
        assert!(on_terminal("", arguments).contains("\x1b[1"));
        assert!(!on_terminal("1", arguments).contains('\x1b'));
    }
}
