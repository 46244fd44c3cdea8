//! Formulas that are legal but probably do not say what their author means.

use cltl_syntax::{Ambiguity, Diagnostic, Formula, Grouping, SpinReading};

use crate::alphabets::Alphabets;
use crate::{Kind, System};

/// A [`FormulaOddity`] with its place in the formula's text.
pub type FormulaWarning = Diagnostic<FormulaOddity>;

/// Something that the author of a formula probably did not mean.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaOddity {
    /// An implication to the left of an equivalence.
    #[error(
        "without parentheses, `a -> b <-> c` is `(a -> b) <-> c`; Spot groups it the other way"
    )]
    ImpliesIff,
    /// A word that was split into operators and a name, with no model to say whether it is a name.
    #[error("`{word}` is read as `{reading}`")]
    SplitWord {
        /// The word.
        word: String,
        /// The operators and the name.
        reading: String,
    },
    /// A name that begins with the letters of operators, with no model to say whether it is one.
    #[error("`{0}` is read as one name, with no operator in it")]
    WholeWord(String),
    /// A symbol of both alphabets of a Mealy machine, where the formula does not say which.
    #[error("`{0}` is both an input and an output of the machine, and holds at either")]
    InputAndOutput(String),
    /// An input and an output of a Mealy machine, asked for at one position.
    #[error("the input `{input}` and the output `{output}` never hold at the same position")]
    SamePosition {
        /// The input, as the formula spells it.
        input: String,
        /// The output, as the formula spells it.
        output: String,
    },
    /// A name of a PRISM model that has two bearers with different meanings.
    #[error("`{name}` is read as the {taken}, not as the {other} of that name")]
    SharedName {
        /// The name.
        name: String,
        /// The sort of bearer that it is taken for, such as `action`.
        taken: &'static str,
        /// The sort of the other.
        other: &'static str,
    },
    /// Something in an `ltl` block that SPIN reads in another way.
    #[error(transparent)]
    Spin(SpinReading),
}

impl FormulaOddity {
    /// A stable name for the variant, for programs.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::ImpliesIff => "grouping",
            Self::Spin(_) => "spin_reading",
            Self::SplitWord { .. } => "split_word",
            Self::WholeWord(_) => "whole_word",
            Self::InputAndOutput(_) => "input_and_output",
            Self::SamePosition { .. } => "same_position",
            Self::SharedName { .. } => "shared_name",
        }
    }
}

impl System {
    /// What is odd about `formula` on this system, as far as its text shows. Without a model, ask
    /// [`System::universal`].
    pub fn formula_warnings(&self, formula: &Formula) -> Vec<FormulaWarning> {
        let ambiguities = formula.ambiguities().iter();
        let mut warnings: Vec<_> = ambiguities
            .filter_map(|(ambiguity, span)| Some(self.warn_of(ambiguity)?.at(span.clone())))
            .collect();
        if self.kind == Kind::Mealy {
            let alphabets = Alphabets::of(self);
            warnings.extend(alphabets.shared_symbols(formula));
            warnings.extend(alphabets.clashes(formula));
        }
        if let Some(model) = self.prism() {
            warnings.extend(model.ambiguous_names(formula));
        }
        warnings
    }

    fn warn_of(&self, ambiguity: &Ambiguity) -> Option<FormulaWarning> {
        // A model settles what is a name: `unknown_names` refuses the wrong reading.
        let has_no_model = self.kind == Kind::Universal;
        let either = |word: &str, reading: &str| {
            format!("write `\"{word}\"` for a name, or `{reading}` for operators")
        };
        let (oddity, help) = match ambiguity {
            Ambiguity::Grouping(Grouping::ImpliesIff) => {
                (FormulaOddity::ImpliesIff, "add parentheses to say which you mean".to_owned())
            }
            Ambiguity::Spin(reading) => {
                let help = match reading {
                    SpinReading::Complement => "write `!`",
                    SpinReading::Skip => "write `true`, or `\"skip\"` for the name",
                    SpinReading::PrefixOfSum => "put the comparison in parentheses",
                    _ => "write `&&` and `||`, and add parentheses to say what they join",
                };
                (FormulaOddity::Spin(*reading), help.to_owned())
            }
            Ambiguity::Split { word, reading } if has_no_model => (
                FormulaOddity::SplitWord { word: word.clone(), reading: reading.clone() },
                either(word, reading),
            ),
            Ambiguity::Whole { word, reading } if has_no_model => {
                (FormulaOddity::WholeWord(word.clone()), either(word, reading))
            }
            _ => return None,
        };
        Some(FormulaWarning::new(oddity).with_help(help))
    }
}
