\ Cooperative tasks, and channels between them.
\
\   : count-down ( n -- )
\     1 256 newtask pass  begin dup while dup . 1- 100 ms repeat drop ;

require gforth/control.fs
also internals

internal
\ Native code inlines this where it would have to look up a word in Rust.
: give-way ( -- )  (pause) ;
external
' give-way is pause

: newtask ( u -- task )
  \G A task, to be started with `activate`, `pass` or `initiate`. Gforth takes
  \G `u` as the size of its stacks. Here they are as large as the main task's.
  drop (new-task) ;
: this-task ( -- task )
  \G The task that is running.
  (this-task) ;
: single-tasking? ( -- flag )
  \G True if there is only the main task.
  (any-tasks?) 0= ;
: task-alive? ( task -- flag )
  \G True if a task has started and not ended.
  (task-alive?) ;
: .tasks ( -- )
  \G List the tasks: the number of each, the word that it began in, and what it
  \G is doing.
  (list-tasks) ;

\ Starting

internal
: go-on-after-fork ( return -- false ) ( R: -- return )  >r false ;
\ The new task goes on after the call of this word, with the other flag.
: fork ( x1 .. xn n task -- true )
  r@ -rot  swap 1+ swap  ['] go-on-after-fork r@ (start-task)
  pause true ;
external

: pass ( x1 .. xn n task -- )
  \G Let `task` run the rest of this definition, with `n` cells of the stack
  \G and a copy of the locals. The caller leaves the definition.
  postpone fork  postpone if postpone exit postpone then ;
  immediate compile-only
: activate ( task -- )
  \G Let `task` run the rest of this definition, which the caller leaves.
  0 postpone literal  postpone swap  postpone pass ;
  immediate compile-only
: initiate ( xt task -- )
  \G Let `task` run `xt`.
  {: xt task :}
  0 task xt xt (start-task)  pause ;

\ Stopping

: sleep ( task -- )
  \G Give a task no more turns until `wake`.
  true (set-asleep) ;
: wake ( task -- )
  \G Give a task that is asleep turns again.
  false (set-asleep) ;
: stop ( -- )
  \G Sleep until another task wakes this one.
  this-task sleep pause ;
: kill ( task -- )
  \G End a task. No `catch` in it stops that.
  dup (kill-task)  this-task = if pause then ;
: await-task ( task -- )
  \G Wait until a task has ended.
  begin dup task-alive? while dup (await-notice) repeat drop ;

\ Channels

internal
\ Readers wait for a notice on `added`, and writers on `taken`.
begin-structure /channel ( -- u )
  field: capacity ( channel -- addr )
  field: added ( channel -- addr )
  field: taken ( channel -- addr )
  field: closed ( channel -- addr )
end-structure

: held ( channel -- u )  dup added @ swap taken @ - ;
: full? ( channel -- flag )  dup held swap capacity @ = ;
: open? ( channel -- flag )  closed @ 0= ;
\ The cell for the next use of a counter, which this advances.
: next-cell ( counter channel -- addr )
  {: counter channel :}
  counter @ channel capacity @ mod cells  channel + /channel +
  1 counter +!  counter (notify) ;
: check-capacity ( u -- )
  1 1 32 lshift within ?exit
  #invalid-argument "a channel holds from 1 to 2^32-1 cells" fail ;
: refuse-closed ( -- )  #invalid-argument "this channel is closed" fail ;
: check-open ( channel -- )  open? 0= if refuse-closed then ;
external

: new-channel ( u -- channel )
  \G A queue for up to `u` cells between tasks. `free` frees it.
  {: size :}
  size check-capacity
  size cells /channel + allocate throw {: channel :}
  channel /channel erase  size channel capacity !
  channel ;
: >channel ( x channel -- )
  \G Add `x` to a channel. Waits while that is full.
  {: x channel :}
  begin channel check-open  channel full? while
    channel taken (await-notice)
  repeat
  x  channel added channel next-cell ! ;
: channel>? ( channel -- x true | false )
  \G Take the oldest cell of a channel. Waits while that is empty, and gives
  \G false once it is empty and closed.
  {: channel :}
  begin channel held 0= while
    channel open? 0= if false exit then
    channel added (await-notice)
  repeat
  channel taken channel next-cell @ true ;
: channel> ( channel -- x )
  \G As `channel>?`, but a channel that is empty and closed is an error.
  channel>? ?exit  refuse-closed ;
: close-channel ( channel -- )
  \G Tell the readers of a channel that nothing more will come.
  dup closed on  dup added (notify)  taken (notify) ;

previous
