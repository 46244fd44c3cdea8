//! Writing the same run with fewer steps.

use cltl_syntax::Int;

use crate::{Kind, Repeat, Run, RunError, Segment, Step, System, Trace};

/// Repetitions within a row are looked for up to this length, which keeps folding linear.
const LONGEST_PERIOD: usize = 128;

impl Run {
    /// The same sequence of positions, with repetitions folded into loops and each loop started as
    /// early as it can be. The loops of a Mealy machine start at an input. A run stays as it
    /// is if the evaluator could not judge its folded form, as a loop does not move linearly.
    #[must_use]
    pub fn folded(&self, system: &System) -> Self {
        let unit = if system.kind() == Kind::Mealy { 2 } else { 1 };
        let mut rolled = Folder { segments: Vec::new(), unit };
        self.segments.iter().for_each(|segment| rolled.push(segment.clone()));
        let mut folded = Folder { segments: Vec::new(), unit };
        for segment in rolled.segments {
            if is_row(&segment) {
                folded.push_repetitions(&segment.steps);
            } else {
                folded.push(segment);
            }
        }
        let folded = Self { finite: self.finite, ..self.with_segments(folded.segments) };
        let is_undecided = system.has_general_assignments()
            && matches!(Trace::new(system, &folded), Err(RunError::Undecided { .. }));
        if is_undecided { self.clone() } else { folded }
    }
}

fn is_row(segment: &Segment) -> bool {
    segment.repeat == Repeat::ONCE && segment.inner.is_empty()
}

/// The first step of a round, and the parts after it.
fn split_first(segment: &Segment) -> (Segment, Vec<Segment>) {
    if segment.inner.is_empty() {
        let (first, rest) = segment.steps.split_at(1);
        let row = |steps: &[Step]| Segment::new(steps.to_vec(), Repeat::ONCE);
        return (row(first), vec![row(rest)]);
    }
    let mut parts = segment.parts();
    let (first, rest_of_round) = split_first(&parts[0]);
    parts[0].repeat = parts[0].repeat.without(&Int::ONE);
    (first, [rest_of_round, parts].concat())
}

struct Folder {
    segments: Vec<Segment>,
    /// Loops start at multiples of this.
    unit: usize,
}

impl Folder {
    fn push(&mut self, segment: Segment) {
        match segment.repeat.times() {
            Some(count) if count.is_zero() => {}
            _ if !segment.inner.is_empty() => self.push_nested(segment),
            Some(count) if count.is_one() => self.push_row(&segment.steps),
            _ if segment.steps.is_empty() => {}
            _ => self.push_loop(segment),
        }
    }

    /// The inner loops of a segment that is taken once are loops of their own.
    fn push_nested(&mut self, segment: Segment) {
        if !segment.is_well_nested() {
            // It stays as it is, for the evaluator to refuse.
            return self.segments.push(segment);
        }
        if segment.repeat == Repeat::ONCE {
            return segment.parts().into_iter().for_each(|part| self.push(part));
        }
        let row = self.segments.last().filter(|last| is_row(last));
        if row.is_some_and(|row| !row.steps.len().is_multiple_of(self.unit)) {
            return self.push_one_step_later(&segment);
        }
        let mut round = Self { segments: Vec::new(), unit: self.unit };
        segment.parts().into_iter().for_each(|part| round.push(part));
        match &round.segments[..] {
            // `(u^j)^k` is `u^(jk)`.
            [only @ Segment { repeat: Repeat::Times(count), .. }] => {
                let rounds = segment.repeat.times().map(|rounds| rounds * count);
                let repeat = rounds.map_or(Repeat::Forever, Repeat::Times);
                self.push(Segment { repeat, ..only.clone() });
            }
            _ => self.segments.push(Segment::of_parts(round.segments, segment.repeat)),
        }
    }

    /// `(x u)^k` is `x (u x)^(k-1) u`.
    fn push_one_step_later(&mut self, segment: &Segment) {
        let (first, rest) = split_first(segment);
        let round = rest.iter().cloned().chain([first.clone()]);
        self.push(first);
        self.push(Segment::of_parts(round, segment.repeat.without(&Int::ONE)));
        if segment.repeat != Repeat::Forever {
            rest.into_iter().for_each(|part| self.push(part));
        }
    }

    /// Whole rounds at the front of the row join the loop before it.
    fn push_row(&mut self, steps: &[Step]) {
        let mut row = self.pop_row();
        row.extend_from_slice(steps);
        if let Some(Segment { steps: round, repeat: Repeat::Times(count), inner }) =
            self.segments.last_mut()
            && inner.is_empty()
        {
            let rounds = row.chunks(round.len()).take_while(|chunk| chunk == round).count();
            *count += rounds;
            row.drain(..rounds * round.len());
        }
        if !row.is_empty() {
            self.segments.push(Segment::new(row, Repeat::ONCE));
        }
    }

    fn pop_row(&mut self) -> Vec<Step> {
        self.segments.pop_if(|last| is_row(last)).map_or(Vec::new(), |it| it.steps)
    }

    fn push_loop(&mut self, Segment { mut steps, mut repeat, .. }: Segment) {
        let length = steps.len();
        let is_period = |&period: &usize| {
            length.is_multiple_of(period) && steps[period..] == steps[..length - period]
        };
        let period = (1..length).find(is_period).unwrap_or(length);
        steps.truncate(period);
        if let Repeat::Times(count) = &mut repeat {
            *count *= length / period;
        }

        // `u x (v x)^k` is `u (x v)^k x`: the loop moves back over the end of the row.
        let mut row = self.pop_row();
        let backwards = row.iter().rev().zip(steps.iter().rev().cycle());
        let shift = backwards.take_while(|(a, b)| a == b).count();
        let mut moved = row.split_off(row.len() - shift);
        steps.rotate_right(shift % period);
        if !row.len().is_multiple_of(self.unit) && period > 1 {
            row.push(steps[0].clone());
            if let (Repeat::Times(count), true) = (&mut repeat, moved.is_empty()) {
                *count -= 1;
                moved.clone_from(&steps);
            }
            moved.drain(..moved.len().min(1));
            steps.rotate_left(1);
        }

        if !row.is_empty() {
            self.segments.push(Segment::new(row, Repeat::ONCE));
        } else if let Some(same) =
            self.segments.pop_if(|last| last.steps == steps && last.inner.is_empty())
        {
            if let (Repeat::Times(count), Some(more)) = (&mut repeat, same.repeat.times()) {
                *count += more;
            }
            return self.push_parts(steps, repeat, &moved);
        }
        if repeat == Repeat::ONCE {
            self.push_row(&[steps, moved].concat());
        } else {
            let finite = repeat != Repeat::Forever;
            self.segments.push(Segment::new(steps, repeat));
            if finite {
                self.push_row(&moved);
            }
        }
    }

    fn push_parts(&mut self, round: Vec<Step>, repeat: Repeat, after: &[Step]) {
        let finite = repeat != Repeat::Forever;
        self.push(Segment::new(round, repeat));
        if finite {
            self.push_row(after);
        }
    }

    fn push_repetitions(&mut self, row: &[Step]) {
        let (mut plain, mut at) = (0, 0);
        while at < row.len() {
            let rest = &row[at..];
            let rounds =
                |period| rest.chunks(period).take_while(|it| **it == rest[..period]).count();
            let mut best = (1, 1);
            for period in 1..=LONGEST_PERIOD.min(rest.len() / 2) {
                // A longer period within what is covered only repeats the one found.
                if rest[period].edge == rest[0].edge
                    && (period * 2 > best.0 * best.1 || best.1 == 1)
                {
                    let found = (period, rounds(period));
                    if found.0 * (found.1 - 1) > best.0 * (best.1 - 1) {
                        best = found;
                    }
                }
            }
            let (period, count) = best;
            // A loop that saves one step is harder to read than the step.
            if period * (count - 1) < 2 {
                at += 1;
                continue;
            }
            let round = rest[..period].to_vec();
            self.push_row(&row[plain..at]);
            self.push_loop(Segment::new(round, Repeat::Times(Int::from(count))));
            at += period * count;
            plain = at;
        }
        self.push_row(&row[plain..]);
    }
}
