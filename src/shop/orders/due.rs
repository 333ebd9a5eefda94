//! Due dates, and a queue that follows them.

use jiff::civil::Date;
use rusqlite::params;

use crate::shop::JobState::{Cut, Failed, Nested, Queued, Running};
use crate::shop::{JobNumber, Result, Shop};

impl Shop {
    /// Gives all the orders of a job this due date, or none.
    pub fn set_due(&self, number: JobNumber, due: Option<Date>) -> Result<()> {
        self.write(|| {
            let record = self.job_in(number, &[Queued, Running, Nested, Failed, Cut], "given a due date")?;
            let (mut stored, due) = (self.stored(number)?, due.map(|due| due.to_string()));
            let orders = stored.job.items.iter().map(|item| stored.order_of(item).to_owned());
            stored.terms.due = orders.filter_map(|order| Some((order, due.clone()?))).collect();
            self.execute("UPDATE jobs SET due = ? WHERE number = ?", params![due, number])?;
            self.log(format!("job {number} is due {}", due.as_deref().unwrap_or("at no date")));
            match record.state {
                // A run that goes on would write its own copy of the dates back.
                Running => self.store_as_it_stands(&record, stored).map(drop),
                _ => self.store_contents(number, &stored).and_then(|()| self.place_by_due(number)),
            }
        })
    }

    /// Puts the waiting jobs in order of due date, after rush orders and repairs. Those with no date go last.
    pub fn sort_by_due(&self) -> Result<()> {
        self.write(|| {
            let sql = "SELECT number FROM jobs WHERE state = 'queued'
                       ORDER BY NOT EXISTS (SELECT 1 FROM layouts WHERE job = number AND state <> 'dropped'),
                                is_rush DESC, due IS NULL, due, position";
            self.set_queue(&self.rows(sql, [], |row| row.get(0))?)
        })
    }

    /// Moves a waiting job ahead of the first that is due later, unless that is a rush order or a repair.
    pub(in crate::shop) fn place_by_due(&self, number: JobNumber) -> Result<()> {
        let sql = "SELECT min(other.position) FROM jobs AS other, jobs AS own
                   WHERE own.number = ? AND own.state = 'queued' AND other.state = 'queued' AND other.due > own.due
                     AND other.position < own.position AND NOT other.is_rush AND other.runs = 0";
        let Some(Some(position)) = self.value::<Option<i64>>(sql, [number])? else { return Ok(()) };
        self.execute(
            "UPDATE jobs SET position = position + 1 WHERE position >= ? AND state = 'queued'",
            [position],
        )?;
        self.execute("UPDATE jobs SET position = ? WHERE number = ?", params![position, number])
    }
}
