//! Whose turn it is: the root, coroutines, timers and a call made by the host. All are *tasks*.
//!
//! Turns go round in a fixed order and end only where the program says, so a run repeats exactly.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::fiber::Fiber;
use super::handle::Handle;
use crate::operand::RoutineId;

/// What a task counts toward the memory limit: its record and its first frame.
pub(super) const TASK_SIZE: usize = 640;

/// Queues may hold the id of a task that is gone; its serial number no longer matches then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TaskId {
    index: u32,
    pub serial: u64,
}

impl TaskId {
    pub const ROOT: Self = Self { index: 0, serial: 0 };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Root,
    Coroutine,
    Timer {
        interval: Duration,
        due: Duration,
    },
    /// A timer that has deleted itself.
    LastRun,
    HostCall,
}

pub(crate) enum Status {
    /// Running, in the ready queue, or in another task's list of waiters.
    Active,
    Asleep(Alarm),
    /// Stopped at `(yield value)`.
    Offering(u64),
    Finished(Box<[u64]>),
}

/// At the same time timers go first, and then whoever fell asleep first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Alarm {
    at: Duration,
    after_timers: bool,
    order: u64,
}

pub(crate) struct Task {
    serial: u64,
    pub role: Role,
    pub status: Status,
    /// Not live before its first turn, during its turn, and after its end. A box is quick to swap.
    pub fiber: Box<Fiber>,
    pub routine: Option<RoutineId>,
    pub arguments: Box<[u64]>,
    /// A value that was yielded straight to it while it waited to read one.
    pub delivered: Option<u64>,
    /// See `Context::copy_for_instruction`.
    pub copies: Vec<Handle>,
    /// A call by the host has come in the middle of one of its instructions, so any word of its top
    /// frame may be a handle's only copy.
    pub is_set_aside: bool,
    pub readers: VecDeque<TaskId>,
    pub joiners: VecDeque<TaskId>,
}

pub(crate) struct Scheduler {
    tasks: Vec<Option<Task>>,
    vacant: Vec<u32>,
    pub current: TaskId,
    pub ready: VecDeque<TaskId>,
    sleepers: BTreeMap<Alarm, TaskId>,
    /// The current task has yielded, and goes after any sleeper that is due.
    pub requeue: bool,
    /// The frames of all the tasks but the current one.
    pub parked_frames: usize,
    /// Turns since anyone last fell asleep or woke.
    pub busy_turns: u32,
    /// The routine that the host has called by name, while that runs.
    pub host_call: Option<TaskId>,
    pub max_depth: usize,
    /// How many frames count toward the memory limit, and how many there may be until more do.
    pub counted_frames: usize,
    pub allowed_frames: usize,
    counter: u64,
}

impl Scheduler {
    pub fn new(max_depth: usize) -> Self {
        let mut scheduler = Self {
            tasks: Vec::with_capacity(1),
            vacant: Vec::new(),
            current: TaskId::ROOT,
            ready: VecDeque::new(),
            sleepers: BTreeMap::new(),
            requeue: false,
            parked_frames: 0,
            busy_turns: 0,
            host_call: None,
            max_depth,
            counted_frames: 0,
            allowed_frames: 0,
            counter: 0,
        };
        scheduler.add(Role::Root, None, &[]);
        scheduler
    }

    /// Makes sure that the next [`Scheduler::add`] needs little memory. `None` if there is none.
    pub fn reserve(&mut self) -> Option<()> {
        self.tasks.try_reserve(1).and_then(|()| self.ready.try_reserve(2)).ok()
    }

    /// The id that the next task gets.
    pub fn next_id(&self) -> TaskId {
        TaskId {
            index: self.vacant.last().copied().unwrap_or(self.tasks.len() as u32),
            serial: self.counter,
        }
    }

    pub fn add(&mut self, role: Role, routine: Option<RoutineId>, arguments: &[u64]) -> TaskId {
        let id = self.next_id();
        self.counter += 1;
        if self.vacant.pop().is_none() {
            self.tasks.push(None);
        }
        self.tasks[id.index as usize] = Some(Task {
            serial: id.serial,
            role,
            status: Status::Active,
            fiber: Box::default(),
            routine,
            arguments: arguments.into(),
            delivered: None,
            copies: Vec::new(),
            is_set_aside: false,
            readers: VecDeque::new(),
            joiners: VecDeque::new(),
        });
        id
    }

    #[inline]
    pub fn find(&mut self, id: TaskId) -> Option<&mut Task> {
        self.tasks[id.index as usize].as_mut().filter(|task| task.serial == id.serial)
    }

    pub fn peek(&self, id: TaskId) -> Option<&Task> {
        self.tasks[id.index as usize].as_ref().filter(|task| task.serial == id.serial)
    }

    /// The root, a call by the host, and timers that have deleted themselves.
    pub fn without_handles(&self) -> impl Iterator<Item = (TaskId, &Task)> {
        (0..).zip(&self.tasks).filter_map(|(index, task)| {
            let task = task.as_ref()?;
            let has_handle = matches!(task.role, Role::Coroutine | Role::Timer { .. });
            (!has_handle).then_some((TaskId { index, serial: task.serial }, task))
        })
    }

    /// A task that is known to exist, such as one whose handle is live.
    #[inline]
    pub fn get(&mut self, id: TaskId) -> &mut Task {
        self.find(id).expect("the task exists")
    }

    /// Parks the current task's frames and takes those of the next in line, if that is all that
    /// there is to do. Returns whether it was.
    #[inline(always)]
    pub fn try_pass_turn(&mut self, fiber: &mut Box<Fiber>) -> bool {
        let current = self.current;
        let Some(&next) = self.ready.front() else { return false };
        let indices = [current, next].map(|id| id.index as usize);
        let Ok([Some(from), Some(to)]) = self.tasks.get_disjoint_mut(indices) else { return false };
        let is_usual = self.sleepers.is_empty()
            && from.serial == current.serial
            && !matches!(from.role, Role::HostCall)
            && to.serial == next.serial
            && to.fiber.is_live();
        if !is_usual {
            return false;
        }
        self.parked_frames += frames_of(current, fiber);
        self.parked_frames -= frames_of(next, &to.fiber);
        std::mem::swap(fiber, &mut from.fiber);
        std::mem::swap(fiber, &mut to.fiber);
        self.current = next;
        self.ready.pop_front();
        if std::mem::take(&mut self.requeue) {
            self.ready.push_back(current);
        }
        true
    }

    /// Whether a task has frames that wait for its next turn.
    pub fn is_parked(&self, id: TaskId) -> bool {
        let task = self.tasks.get(id.index as usize).and_then(Option::as_ref);
        task.is_some_and(|task| task.serial == id.serial && task.fiber.is_live())
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Task> {
        self.tasks.iter_mut().flatten()
    }

    /// Ends a task wherever it is. Those that wait for it try again.
    pub fn remove(&mut self, id: TaskId) {
        if self.find(id).is_none() {
            return;
        }
        self.wake_waiters(id);
        let Some(task) = self.tasks[id.index as usize].take() else { return };
        self.vacant.push(id.index);
        if let Status::Asleep(alarm) = task.status {
            self.sleepers.remove(&alarm);
        }
        self.parked_frames -= frames_of(id, &task.fiber);
    }

    /// Leaves every task where it is, for good.
    pub fn stop_all(&mut self) {
        self.ready.clear();
        self.sleepers.clear();
        self.requeue = false;
    }

    pub fn has_others(&self) -> bool {
        !self.ready.is_empty() || !self.sleepers.is_empty()
    }

    /// Takes back the end of the current task's turn, for a debugger that steps back over it.
    pub fn resume_current(&mut self) {
        let current = self.current;
        self.requeue = false;
        self.ready.retain(|&id| id != current);
        if let Status::Asleep(alarm) =
            std::mem::replace(&mut self.get(current).status, Status::Active)
        {
            self.sleepers.remove(&alarm);
        }
    }

    pub fn wake_waiters(&mut self, id: TaskId) {
        let task = self.get(id);
        let readers = std::mem::take(&mut task.readers);
        let joiners = std::mem::take(&mut task.joiners);
        readers.into_iter().chain(joiners).for_each(|waiter| self.make_ready(waiter));
    }

    #[inline(always)]
    pub fn make_ready(&mut self, id: TaskId) {
        if is_full(&self.ready) {
            prune(&mut self.ready, &self.tasks);
        }
        self.ready.push_back(id);
    }

    /// Puts the current task in one of the lists of those that wait for `id`.
    #[inline(always)]
    pub fn wait_for(&mut self, id: TaskId, list: impl Fn(&mut Task) -> &mut VecDeque<TaskId>) {
        if is_full(list(self.get(id))) {
            let mut waiters = std::mem::take(list(self.get(id)));
            prune(&mut waiters, &self.tasks);
            *list(self.get(id)) = waiters;
        }
        let current = self.current;
        list(self.get(id)).push_back(current);
    }

    pub fn sleep(&mut self, id: TaskId, until: Duration) {
        self.counter += 1;
        self.busy_turns = 0;
        let order = self.counter;
        let Some(task) = self.find(id) else { return };
        let alarm =
            Alarm { at: until, after_timers: !matches!(task.role, Role::Timer { .. }), order };
        task.status = Status::Asleep(alarm);
        self.sleepers.insert(alarm, id);
    }

    #[inline]
    pub fn next_alarm(&self) -> Option<Duration> {
        self.sleepers.first_key_value().map(|(alarm, _)| alarm.at)
    }

    /// Makes ready the sleepers whose time has come.
    pub fn wake(&mut self, now: Duration) {
        while let Some(sleeper) =
            self.sleepers.first_entry().filter(|sleeper| sleeper.key().at <= now)
        {
            let id = sleeper.remove();
            self.get(id).status = Status::Active;
            self.make_ready(id);
            self.busy_turns = 0;
        }
    }

    /// Takes the task whose turn it is out of the queue.
    #[inline]
    pub fn next_ready(&mut self) -> Option<TaskId> {
        if std::mem::take(&mut self.requeue) {
            self.make_ready(self.current);
        }
        while let Some(id) = self.ready.pop_front() {
            if self.find(id).is_some() {
                return Some(id);
            }
        }
        None
    }

    pub fn describe(&self, id: TaskId) -> String {
        match self.tasks[id.index as usize].as_ref().map(|task| (task.role, &task.status)) {
            Some((Role::Timer { interval, .. }, _)) => format!("timer, every {interval:?}"),
            Some((_, Status::Asleep(_))) => "coroutine, asleep".into(),
            Some((_, Status::Offering(value))) => {
                format!("coroutine, yielding {}", value.cast_signed())
            }
            Some((_, Status::Finished(_))) => "coroutine, finished".into(),
            _ => "coroutine".into(),
        }
    }
}

/// What a task's frames count toward the depth limit.
#[inline]
pub(super) fn frames_of(id: TaskId, fiber: &Fiber) -> usize {
    fiber.depth() + usize::from(id != TaskId::ROOT && fiber.is_live())
}

#[inline]
fn is_full(queue: &VecDeque<TaskId>) -> bool {
    queue.len() == queue.capacity()
}

/// Drops the ids of tasks that are gone. Doing so whenever a queue would have to grow bounds it,
/// in amortised O(1).
#[cold]
fn prune(queue: &mut VecDeque<TaskId>, tasks: &[Option<Task>]) {
    queue.retain(|id| {
        tasks[id.index as usize].as_ref().is_some_and(|task| task.serial == id.serial)
    });
    queue.reserve(queue.len() + 1);
}
