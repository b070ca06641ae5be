//! The proposition of a certificate, whose proof is its two schedules.

use pollhunt_family::internal::{Quotient, Run, Stretch};
use pollhunt_sim::{Benchmark, Bound, Certificate, Instance, PolicySpec, Rational};

use super::Statement;
use super::story::{Name, Story};
use super::words::{exactly, is_long};
use crate::draw::tex;
use crate::exhibit::{Exhibit, batch_name};
use crate::number::rounded_down;
use crate::scope::is_weighted;
use crate::typeset::{Script, Typesetter};

const STATUS: &str = "Both schedules and their costs were checked by machine, with pollhunt, in \
    exact arithmetic.";

impl Exhibit<'_> {
    /// A proposition that the policy's ratio is at least the certificate's, with the table of
    /// [`Self::latex`] in its proof. An instance alone has only that table.
    pub fn proposition(&self) -> String {
        self.proposition_from(
            "The certificate has the whole instance, and lets anyone recheck them.",
        )
    }

    /// `source` says where the instance is to be found.
    pub(crate) fn proposition_from(&self, source: &str) -> String {
        let Some(certificate) = self.certificate else { return self.latex() };
        let Certificate { instance, ratio, online, offline, .. } = &**certificate;
        let policy = certificate.policy_spec().ok();
        let mut policies =
            [policy.as_ref()].into_iter().chain(certificate.baseline.rival().map(Some));
        let lists_setups = instance.setup.equal().is_none();
        let is_open = !lists_setups
            && policies.all(|policy| policy.is_some_and(PolicySpec::ignores_unused_queues));
        // The new number of each queue, where those that get no job can be left out.
        let mut numbers = vec![usize::from(!is_open); instance.queues];
        instance.jobs.iter().for_each(|batch| numbers[batch.queue - 1] = 1);
        (1..numbers.len()).for_each(|queue| numbers[queue] += numbers[queue - 1]);
        let statement = Statement {
            label: certificate.policy_label(),
            policy: policy.as_ref(),
            baseline: certificate.baseline.clone(),
            class: &certificate.class,
            states_weights: is_weighted(instance),
            lists_setups,
            fewest_queues: numbers.last().copied().filter(|_| is_open),
            bound: super::Claim::AtLeast(Bound::Finite(ratio.clone())),
        };
        let names = instance.jobs.iter().enumerate().map(|(index, batch)| Name {
            letter: tex::escape(&batch_name(instance, index)),
            queue: numbers[batch.queue - 1],
            is_in_block: false,
            count: Some(Rational::from(batch.count).into()),
        });
        let story = Story {
            setter: Typesetter { script: Script::Tex, epsilon: None },
            names: &names.collect::<Vec<_>>(),
            has_setups: !instance.setup.longest().is_zero(),
            is_weighted: statement.states_weights,
            objective: certificate.class.objective,
            is_preemptive: false,
        };
        let is_preemptive = statement.baseline.benchmark() == Some(Benchmark::Srpt);
        let queue_names: Vec<String> = numbers.iter().map(usize::to_string).collect();
        let table = Exhibit { queue_names: &queue_names, ..self.clone() }.without_title().latex();
        let decimal = is_long(ratio).then(|| tex::escape(&rounded_down(ratio)));
        let proof = [
            format!(
                "Take {} and the jobs below.{}\n\\begin{{center}}\n{table}\\end{{center}}",
                statement.setup_equation(instance.setup.map(exactly).times()),
                statement.on_further_queues(),
            ),
            story.told(
                "The policy",
                &stretches(instance, &online.runs),
                &online.cost.clone().into(),
            ),
            Story { is_preemptive, ..story }.told(
                statement.offline_name(),
                &stretches(instance, &offline.runs),
                &offline.cost.clone().into(),
            ),
            format!(
                "The ratio of the two costs is ${}${}.",
                exactly(ratio),
                decimal.map_or(String::new(), |decimal| format!(", which is at least {decimal}")),
            ),
        ];
        statement.with_proof(&proof, &format!("{STATUS} {source}"))
    }
}

fn stretches(instance: &Instance, runs: &[pollhunt_sim::Run]) -> Vec<Stretch> {
    let stretch = |run: &pollhunt_sim::Run| {
        let batch = &instance.jobs[run.batch];
        Stretch::Run(Run {
            entry: run.batch,
            queue: batch.queue,
            repetition: Some(Quotient::default()),
            jobs: Rational::from(run.count).into(),
            size: batch.processing.clone().into(),
            weight: batch.weight.clone().into(),
            first_end: (&run.start + &batch.processing).into(),
        })
    };
    runs.iter().map(stretch).collect()
}
