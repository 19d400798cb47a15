//! Groups what was read into tables, and settles the type of each column.

use super::chunk::{columns, habit};
use super::file::File;
use crate::account::Cause;
use crate::input::names::Names;
use crate::input::options::Mark;
use crate::types::{Evidence, Reading, Setting, decide};
use crate::value::fits;

/// One table of one file.
pub struct Member {
    pub file: usize,
    pub chain: usize,
    pub names: Vec<String>,
    pub readings: Vec<Reading>,
    /// What there is to say about its columns, by index.
    pub causes: Vec<(usize, Cause)>,
    /// The columns that go into the table, in the table's order.
    pub kept: Vec<usize>,
}

pub struct Group {
    pub name: String,
    pub is_stack: bool,
    pub members: Vec<Member>,
}

/// The name of a stack, whether its rows have a tail, and its column names in sorted order.
type StackKey = (String, bool, Vec<String>);

fn member(files: &[File], file: usize, chain: usize) -> Member {
    let read = &files[file].chains[chain];
    let habit = habit(&read.plan, read.evidence.iter());
    let (names, options): (Vec<_>, Vec<_>) = columns(&read.plan).into_iter().unzip();
    let mut causes = Vec::new();
    let read_as = |index: usize| {
        let (reading, own) =
            decide(&read.evidence[index], Setting { name: &names[index], options: &options[index], habit });
        causes.extend(own.into_iter().map(|cause| (index, cause)));
        reading
    };
    let readings: Vec<Reading> = (0..names.len()).map(read_as).collect();
    let is_padding = |index: usize| {
        index >= read.plan.least_fields
            && !read.plan.tail
            && read.evidence[index].values + read.evidence[index].null_words == 0
    };
    let width = (0..readings.len()).rfind(|&index| !is_padding(index)).map_or(1, |last| last + 1);
    Member { file, chain, names, readings, causes, kept: (0..width).collect() }
}

pub fn group(files: &[File]) -> Vec<Group> {
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|&file| &files[file].order);
    let mut groups: Vec<Group> = Vec::new();
    let mut stacks: Vec<(StackKey, usize)> = Vec::new();
    for (file, chain) in
        order.into_iter().flat_map(|file| (0..files[file].chains.len()).map(move |chain| (file, chain)))
    {
        let member = member(files, file, chain);
        let plan = &files[file].chains[chain].plan;
        if let Some(stack) = &plan.options.stack {
            let mut columns: Vec<String> =
                member.kept.iter().map(|&index| member.names[index].to_lowercase()).collect();
            columns.sort();
            let key = (stack.clone(), plan.tail, columns);
            match stacks.iter().find(|(known, _)| *known == key) {
                Some((_, group)) => {
                    groups[*group].members.push(member);
                    continue;
                }
                None => stacks.push((key, groups.len())),
            }
        }
        groups.push(Group { name: files[file].part_name(chain), is_stack: false, members: vec![member] });
    }
    // The largest set of like files gets the stack's name. A file unlike all others keeps its own.
    stacks.sort_by_key(|(_, group)| std::cmp::Reverse(groups[*group].members.len()));
    let mut names = Names::default();
    for (place, ((name, ..), group)) in stacks.iter().enumerate() {
        let group = &mut groups[*group];
        if group.members.len() > 1 || !stacks[..place].iter().any(|((other, ..), _)| other == name) {
            (group.name, group.is_stack) = (names.claim(name), true);
            unify(files, &mut group.members);
        }
    }
    let own: Vec<&mut Group> = groups.iter_mut().filter(|group| !group.is_stack).collect();
    let (upper, lower): (Vec<_>, Vec<_>) = own.into_iter().partition(|group| group.members[0].chain == 0);
    for group in upper.into_iter().chain(lower) {
        group.name = names.claim(&group.name);
    }
    groups
}

/// Gives a stack's members one order of columns and one type for each. Members that agree on a
/// type keep their own decimal marks and date orders.
fn unify(files: &[File], members: &mut [Member]) {
    let order: Vec<String> = members[0].kept.iter().map(|&index| members[0].names[index].to_lowercase()).collect();
    for member in members.iter_mut() {
        let places: std::collections::HashMap<String, usize> =
            member.names.iter().map(|name| name.to_lowercase()).zip(0..).collect();
        member.kept = order.iter().map(|name| places[name]).collect();
    }
    let chain = |member: &Member| &files[member.file].chains[member.chain];
    let options = columns(&chain(&members[0]).plan);
    let habit = habit(&chain(&members[0]).plan, members.iter().flat_map(|member| &chain(member).evidence));
    for column in 0..order.len() {
        let readings: Vec<Reading> = members
            .iter()
            .map(|member| member.readings[member.kept[column]].clone())
            .filter(|reading| *reading != Reading::Empty)
            .collect();
        let Some(first) = readings.first() else { continue };
        let agreed = readings.iter().all(|reading| reading.data_type() == first.data_type());
        let numbers = readings.iter().all(|reading| matches!(reading, Reading::Integer(_) | Reading::Float(_)));
        let mut all = Evidence::default();
        members.iter().for_each(|member| all.merge(&chain(member).evidence[member.kept[column]], 0));
        let exact = all.all(fits::POINT_FLOAT | fits::COMMA_FLOAT);
        let (name, options) = &options[members[0].kept[column]];
        let (common, _) = decide(&all, Setting { name, options, habit });
        for member in members.iter_mut() {
            let index = member.kept[column];
            let own = &member.readings[index];
            let unified = match own.mark() {
                None if agreed && *own == Reading::Empty => first.clone(),
                _ if agreed => continue,
                mark if numbers && exact => Reading::Float(mark.unwrap_or(Mark::Point)),
                _ => common.clone(),
            };
            if unified != *own {
                member.causes.retain(|(other, _)| *other != index);
                if unified == Reading::Text && *own != Reading::Empty {
                    member.causes.push((index, Cause::StackDisagrees));
                }
            }
            member.readings[index] = unified;
        }
    }
}
