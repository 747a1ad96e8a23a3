//! How far a check's searches got, so that a pass always says what it rests on.

/// Totals over all of a check's searches.
#[derive(Clone, Copy)]
pub(crate) struct Coverage {
    executions: u64,
    searches: u32,
    /// The searches that ran out of budget.
    cut_short: u32,
    /// The lowest and highest bounds that loom searched to the end: preemptions, unusual events.
    bounds: Option<[Option<(usize, usize)>; 2]>,
}

impl Coverage {
    pub const NONE: Self = Self { executions: 0, searches: 0, cut_short: 0, bounds: None };

    pub fn add(&mut self, executions: u64, cut_short: bool) {
        self.executions += executions;
        self.searches += 1;
        self.cut_short += u32::from(cut_short);
    }

    /// Notes the last bounds that one loom search finished, if it finished any.
    pub fn reached(&mut self, bounds: Option<(usize, usize)>) {
        let [least, most] = self.bounds.unwrap_or([bounds; 2]);
        self.bounds = Some([least.min(bounds), most.max(bounds)]);
    }

    pub fn describe(&self) -> Option<String> {
        let Self { executions, searches, cut_short, bounds } = *self;
        let mut text = format!("Searches: {searches}, with {executions} executions in all.");
        if cut_short > 0 {
            text += &format!(" The budget ended {cut_short} of them.");
        }
        if let Some(bounds) = bounds {
            let [least, most] = bounds.map(|bounds| match bounds {
                Some((preemptions, unusual)) => format!("{preemptions} and {unusual}"),
                None => "none".to_owned(),
            });
            text += &format!(
                " Preemptions and unusual steps searched in full: {least} at least, {most} at best."
            );
        }
        // A few single runs on simulated cores are measurements, not a search.
        (executions > u64::from(searches) || searches > 8 || cut_short > 0).then_some(text)
    }
}
