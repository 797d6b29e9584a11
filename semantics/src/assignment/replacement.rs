//! Section 3.2.2: the context-free grammar that uniform replacement makes of a van Wijngaarden
//! grammar, and its derivations. This reads the printed grammar, and knows nothing of systems.

use dashu::integer::UBig;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet, HashMap};

type Productions = HashMap<String, BTreeSet<Vec<String>>>;

/// In how many ways `start` derives the sentence, or `None` if there would be more productions
/// than `most`. Each metanotion must stand for single words, and no rule may be left-recursive.
pub fn derivations(grammar: &str, sentence: &[String], most: usize) -> Option<UBig> {
    let text = grammar.lines().filter(|line| !line.starts_with('#')).join(" ");
    let (mut metanotions, mut hyperrules) = (HashMap::new(), Vec::new());
    for rule in text.split('.') {
        if let Some((name, words)) = rule.split_once("::") {
            metanotions.insert(name.trim(), words.split(';').map(str::trim).collect_vec());
        } else if let Some((head, alternatives)) = rule.split_once(':') {
            hyperrules.extend(alternatives.split(';').map(|members| {
                let notions = std::iter::once(head).chain(members.split(','));
                let notions = notions.map(|notion| notion.split_whitespace().collect_vec());
                notions.filter(|words| !words.is_empty()).collect_vec()
            }));
        }
    }
    let values_of =
        |word: &str| metanotions.get(word.trim_end_matches(|last: char| last.is_ascii_digit()));
    let (mut productions, mut room) = (Productions::new(), most);
    for notions in hyperrules {
        let variables = notions
            .iter()
            .flatten()
            .copied()
            .filter(|word| values_of(word).is_some())
            .unique()
            .collect_vec();
        let choices = variables.iter().filter_map(|word| values_of(word)).collect_vec();
        room = room.checked_sub(
            choices.iter().try_fold(1usize, |size, one| size.checked_mul(one.len()))?,
        )?;
        for values in choices.into_iter().multi_cartesian_product() {
            let replace =
                |word| variables.iter().position(|one| one == word).map_or(word, |at| values[at]);
            let mut notions = notions.iter().map(|words| words.iter().map(replace).join(" "));
            productions.entry(notions.next()?).or_default().insert(notions.collect());
        }
    }
    let ends = derive("start", 0, &productions, sentence, &mut HashMap::new());
    Some(ends.get(&sentence.len()).cloned().unwrap_or_default())
}

/// For each position at which a derivation can end, how many do.
type Ends = BTreeMap<usize, UBig>;

fn derive<'p>(
    notion: &'p str,
    start: usize,
    productions: &'p Productions,
    sentence: &[String],
    known: &mut HashMap<(&'p str, usize), Ends>,
) -> Ends {
    if notion.ends_with(" symbol") && !productions.contains_key(notion) {
        return sentence
            .get(start)
            .filter(|next| *next == notion)
            .map(|_| (start + 1, UBig::ONE))
            .into_iter()
            .collect();
    }
    if let Some(ends) = known.get(&(notion, start)) {
        return ends.clone();
    }
    let mut all = Ends::new();
    for members in productions.get(notion).into_iter().flatten() {
        let mut reached = Ends::from([(start, UBig::ONE)]);
        for member in members {
            for (middle, before) in std::mem::take(&mut reached) {
                let ends = stacker::maybe_grow(64 << 10, 1 << 20, || {
                    derive(member, middle, productions, sentence, known)
                });
                ends.into_iter()
                    .for_each(|(end, ways)| *reached.entry(end).or_default() += &before * ways);
            }
        }
        reached.into_iter().for_each(|(end, ways)| *all.entry(end).or_default() += ways);
    }
    known.insert((notion, start), all.clone());
    all
}
