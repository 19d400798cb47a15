//! A name that a step asks for goes before one that was made up for a child table.

use unsnarl_table::{Result, Workspace};

use super::{Action, Step};
use crate::links::has_come_into;

impl Step {
    /// Renames the table that is in the way of the one that this step makes. Returns its old and new name.
    pub fn clear_name(&self, workspace: &mut Workspace) -> Result<Option<(String, String)>> {
        let holder = self.new_table().and_then(|name| workspace.table(name.trim()).ok());
        let Some(holder) = holder.filter(|holder| holder.history.is_unasked) else { return Ok(None) };
        let own = workspace.table(&self.table)?;
        let is_made_already = matches!(self.action, Action::Append(_)) && has_come_into(holder, own);
        if own.name == holder.name || is_made_already {
            return Ok(None);
        }
        let (old, new) = (holder.name.clone(), workspace.free_names().claim(&holder.name));
        workspace.rename(&old, &new)?;
        Ok(Some((old, new)))
    }

    fn new_table(&self) -> Option<&String> {
        match &self.action {
            Action::Append(step) => step.into.as_ref(),
            Action::CopyTable(step) => Some(&step.into),
            Action::Enforce(step) => step.into.as_ref(),
            Action::Explode(step) => step.into.as_ref().filter(|_| !step.in_place),
            Action::ExtractTable(step) => Some(&step.into),
            Action::Match(step) => step.into.as_ref(),
            Action::Group(step) => step.into.as_ref(),
            Action::Join(step) => step.into.as_ref(),
            Action::Pivot(step) => step.into.as_ref(),
            Action::RenameTable(step) => Some(&step.to),
            Action::Sample(step) => step.into.as_ref(),
            Action::Sql(step) => step.into.as_ref(),
            Action::Transpose(step) => step.into.as_ref(),
            Action::Unpivot(step) => step.into.as_ref(),
            _ => None,
        }
    }
}
