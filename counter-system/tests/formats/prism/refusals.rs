//! What is refused, and where the error points.

use cltl_syntax::Formula;
use counter_system::formats::read_prism;
use counter_system::{Document, Format};
use flatmc_testkit::{Modules, seeds};

use super::constants;
use crate::damaged::{check_error, damage};

#[track_caller]
fn refused(text: &str, cause: &str, place: &str) {
    crate::assert_refused(Format::Prism, text, cause, place);
}

#[track_caller]
fn refused_command(command: &str, cause: &str, place: &str) {
    let text = format!(
        "const N; const double p; global g : bool;
         module m x : [0..3]; y : [0..N]; z : int; {command} endmodule
         module other w : bool; [a] true -> (g'=true); endmodule"
    );
    refused(&text, cause, place);
}

#[test]
fn what_is_not_supported_is_named() {
    refused("pta module m endmodule", "clocks", "pta");
    refused("module m t : clock; endmodule", "clocks", "clock");
    refused("module m endmodule system m endsystem", "`system … endsystem`", "system");
    refused("Pmax=? [ F \"done\" ]", "PRISM's properties", "Pmax");
    refused("const T; \"late\": P=? [ F<=T x=1 ]", "PRISM's properties", "\"late\"");
    refused_command("[] true -> [0.1,0.2] : true;", "intervals", "[");
}

#[test]
fn slips_of_the_pen() {
    refused("", "a `module`", "");
    refused_command("[] x==1 -> true;", "an expression", "=");
    refused_command("[] true -> x'=1;", "in parentheses", "x");
    refused_command("[] true -> (x=1);", "after the probability", ";");
    refused_command("[] true -> 0.5 : (x'=1) + (x'=2);", "the probability of this branch", "(");
    refused_command("[] xx=1 -> true;", "no variable, constant or formula `xx`", "xx");
    refused_command("[] abs(x)=1 -> true;", "no function `abs`", "abs");
    refused_command("[] min(x)=1 -> true;", "two or more operands", "min(x)");
    refused("label \"open = true; module m endmodule", "never closed", "\"");
}

#[test]
fn types_and_owners() {
    refused_command("[] x -> true;", "an integer, not a truth value", "x");
    refused_command("[] true -> (x'=x/2);", "a real number, not an integer", "x/2");
    refused_command("[] g+1>0 -> true;", "a truth value, not a number", "g");
    refused_command("[] true -> (w'=true);", "another module", "w");
    refused_command("[] true -> (N'=1);", "is no variable", "N");
    refused_command("[] true -> (x'=1) & (x'=2);", "updates `x` twice", "(x'=2)");
    refused_command("[a] true -> (g'=false);", "both update `g`", "[a] true -> (g'=true);");
    refused_command("v : [0..x+1];", "reads the variable `x`", "x+1");
}

#[test]
fn declarations() {
    refused("const x; module m x : bool; endmodule", "declared twice", "x");
    refused("formula f = g; formula g = f; module m endmodule", "defined by itself", "f");
    refused("module m x : [2..1]; endmodule", "range of `x` is empty", "x");
    refused("module m x : [0..1] init 2; endmodule", "outside its range", "2");
    refused("module m x : [0..1] init 0; endmodule init true endinit", "no `init` of its own", "0");
    refused("module m x : [0..1]; endmodule init x>1 endinit", "no initial state", "x>1");
    refused("module m x : bool; endmodule module n = m [] endmodule", "must rename", "n");
    refused(
        "formula f = 1; module m endmodule module n = m [f=g] endmodule",
        "cannot be renamed",
        "f",
    );
    refused("module m endmodule label \"deadlock\" = true;", "built in", "\"deadlock\"");
}

#[test]
fn an_open_constant_that_cannot_stay_open_is_named() {
    refused_command("[] true -> p : true;", "`p` needs a value", "p");
    refused_command("[] N*N > x -> true;", "`N` needs a value", "N*N");
    refused_command("[] y*y > 3 -> true;", "`N` needs a value", "y*y");
    refused_command("v : [0..max(N,3)];", "`N` needs a value", "max(N,3)");
    refused_command("[] z*z > 3 -> (z'=z-1);", "the unbounded `z`", "z*z");
    let text = "const int N; const bool b; module m [] b -> true; endmodule";
    let error = |set| read_prism(text, &constants(set)).unwrap_err();
    assert_eq!(error("").help(), Some("give it one with `--set b=…`"));
    assert_eq!(error("N=0.5").to_string(), "`N` is an integer, and cannot be set to 0.5");
    assert_eq!(error("b=1").to_string(), "`b` is a truth value, and cannot be set to 1");
    assert_eq!(error("n=1").help(), Some("did you mean `N`?"));
}

#[test]
fn what_multiplies_out_is_refused_by_name() {
    let coins = (1..40).map(|i| format!("module m{i} = m0 [x0=x{i}] endmodule "));
    let command = "[toss] true -> 0.5 : (x0'=true) + 0.5 : (x0'=false);";
    let text = format!("module m0 x0 : bool; {command} endmodule {}", coins.collect::<String>());
    refused(&text, "with the action `toss`, the model multiplies out", command);
    refused("module m x : [0..1000000000]; [] x*x>5 -> true; endmodule", "cases", "x*x");
    refused("module m [] pow(9,pow(9,9))>1 -> true; endmodule", "digits", "pow(9,pow(9,9))");

    let doubling = (1..60).map(|i| format!("formula f{i} = f{0} + f{0};", i - 1));
    let text = format!(
        "formula f0 = x; {} module m x : int; [] f59>0 -> true; endmodule",
        doubling.collect::<String>()
    );
    assert!(Format::Prism.read(&text).unwrap_err().to_string().contains("limit"));
    for nested in ["(".repeat(100_000), "!".repeat(100_000), "2*".repeat(100_000)] {
        let error = Format::Prism.read(&format!("formula f = {nested}1;")).unwrap_err();
        assert!(error.to_string().contains("nests deeper"), "{error}");
    }
}

#[test]
fn damaged_models_are_read_or_refused() {
    let formula = Formula::parse("F[energy + heat > MAX] (done & left > larger | \"*\")").unwrap();
    let mut accepted = 0;
    for (index, mut rng) in seeds(1500).enumerate() {
        let sample = match index % 2 {
            0 => super::names::MODEL.to_owned(),
            _ => Modules::random(&mut rng).to_string().replace("int N", "int N = 3"),
        };
        let text = damage(&mut rng, &sample);
        match Format::Prism.read(&text) {
            Ok(Document { system, .. }) => {
                let resolved = system.resolve(&formula);
                assert_eq!(system.unknown_names(&resolved, &[]), [], "{text}");
                accepted += 1;
            }
            Err(error) => check_error(&error, &text),
        }
    }
    assert!((15..1400).contains(&accepted), "{accepted}");
}
