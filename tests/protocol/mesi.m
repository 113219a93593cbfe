-- The protocol of components/memory/hierarchy/node.h, for Rumur: three caches, one line, two values and its home.
-- PUT is a keyword here, so that message is called EVICTION.
-- A network keeps the order between two nodes, and nothing else. GETs wait in theirs while the line is busy, which covers
-- every order of the home's queue. An owner that puts off a recall only delays a rule. `verify-mesi` sets BUG.
const
  BUG: 0;
  UNORDERED_FORWARDS: 1; -- a recall may overtake the data
  UNORDERED_RESPONSES: 2; -- DROPPED may overtake EVICTION
  TRUSTED_UPGRADE: 3; -- the home believes that the asker still has its copy
  CLEAN_DONE: 4; -- DONE leaves out dirty data
  SILENT_MISS: 5; -- a FORWARD that comes too late gets no answer
  DEPTH: 4;

type
  cache: scalarset(3);
  value: 0 .. 1;
  right: enum {NONE, SHARED, OWNED};
  kind: enum {DATA, FORWARD, RECALL, SUPPLY, DONE, DROPPED, EVICTION};
  task: enum {IDLE, FORWARDING, RECALLING, EVICTING};
  message: record k: kind; r: right; has_data: boolean; dirty: boolean; v: value; end;
  queue: record count: 0 .. DEPTH; at: array [0 .. DEPTH - 1] of message; end;
  get: record sent: boolean; r: right; upgrade: boolean; end;

var
  caches: array [cache] of record
    r: right; v: value; dirty: boolean;
    waits: boolean; -- for a right
    reads_once: boolean; -- which it may do beside that
    for_right: get; for_once: get;
    down: queue; up: queue; supplies: queue;
    is_sharer: boolean; is_owner: boolean; unanswered: boolean; is_asker: boolean; -- the home's bits
  end;
  busy: task; current: get; memory: value; newest: value;

procedure send(var q: queue; k: kind; r: right; has_data: boolean; dirty: boolean; v: value);
begin
  assert q.count < DEPTH "a queue overflows";
  q.at[q.count].k := k; q.at[q.count].r := r; q.at[q.count].has_data := has_data; q.at[q.count].dirty := dirty;
  q.at[q.count].v := has_data ? v : 0;
  q.count := q.count + 1;
end;

procedure take(var q: queue; place: 0 .. 1; var m: message);
begin
  m := q.at[place];
  for i: 0 .. DEPTH - 2 do
    if i >= place then q.at[i] := q.at[i + 1]; end;
  end;
  q.count := q.count - 1;
  clear q.at[DEPTH - 1];
end;

procedure drop(c: cache);
begin
  caches[c].r := NONE; caches[c].v := 0; caches[c].dirty := false;
end;

procedure recall(c: cache);
begin
  caches[c].is_sharer := false; caches[c].unanswered := true;
  send(caches[c].down, RECALL, NONE, false, false, 0);
end;

procedure serve(c: cache; g: get);
var alone: boolean; has_copy: boolean;
begin
  alone := forall o: cache do o = c | !caches[o].is_sharer end;
  if exists o: cache do caches[o].is_owner end then
    busy := FORWARDING; current := g; caches[c].is_asker := true;
    for o: cache do
      if caches[o].is_owner then send(caches[o].down, FORWARD, g.r, false, false, 0); end;
    end;
  elsif g.r = OWNED & !alone then
    busy := RECALLING; current := g; caches[c].is_asker := true;
    for o: cache do
      if o != c & caches[o].is_sharer then recall(o); end;
    end;
  else
    assert memory = newest "the home grants a stale value";
    has_copy := g.upgrade & (caches[c].is_sharer | BUG = TRUSTED_UPGRADE);
    if g.r != NONE then caches[c].is_owner := alone; caches[c].is_sharer := !alone; end;
    send(caches[c].down, DATA, g.r != NONE & alone ? OWNED : g.r, !has_copy, false, memory);
  end;
end;

procedure end_task(served: boolean);
var g: get; again: boolean;
begin
  g := current; again := !served; clear current; busy := IDLE;
  for c: cache do
    if caches[c].is_asker then
      caches[c].is_asker := false;
      if again then again := false; serve(c, g); return; end;
    end;
  end;
end;

procedure take_grant(c: cache; m: message);
begin
  if m.k = SUPPLY then send(caches[c].up, DONE, NONE, m.dirty & m.r != OWNED & BUG != CLEAN_DONE, false, m.v); end;
  if m.r = NONE then caches[c].reads_once := false; return; end;
  assert m.has_data | caches[c].r = SHARED "an upgrade has lost its copy";
  if m.has_data then caches[c].v := m.v; end;
  caches[c].r := m.r; caches[c].dirty := m.dirty & m.r = OWNED; caches[c].waits := false;
end;

procedure give_up(c: cache; m: message);
begin
  if m.k = FORWARD & caches[c].r = OWNED then
    for o: cache do
      if caches[o].is_asker then send(caches[o].supplies, SUPPLY, m.r, true, caches[c].dirty, caches[c].v); end;
    end;
  elsif m.k = RECALL | BUG != SILENT_MISS then
    send(caches[c].up, DROPPED, NONE, caches[c].dirty, false, caches[c].v);
  end;
  if m.k = RECALL | m.r = OWNED then drop(c);
  elsif caches[c].r = OWNED then caches[c].r := SHARED; caches[c].dirty := false;
  end;
end;

startstate begin
  clear caches; clear current; busy := IDLE; memory := 0; newest := 0;
end;

ruleset c: cache do
  alias me: caches[c] do
    ruleset r: right do
      rule "miss" !me.waits & r != NONE & r != me.r & me.r != OWNED ==> begin
        me.waits := true; me.for_right.sent := true; me.for_right.r := r; me.for_right.upgrade := me.r = SHARED;
      end;
    end;
    -- One at a time in the whole system keeps the search short.
    rule "read once" forall o: cache do !caches[o].reads_once end ==> begin
      me.reads_once := true; me.for_once.sent := true;
    end;
    rule "store" me.r = OWNED ==> begin me.v := 1 - me.v; me.dirty := true; newest := me.v; end;
    rule "evict" me.r != NONE & !me.waits ==> begin
      if me.r = OWNED then send(me.up, EVICTION, NONE, me.dirty, false, me.v); end;
      drop(c);
    end;
    rule "take a supply" me.supplies.count > 0 ==> var m: message; begin take(me.supplies, 0, m); take_grant(c, m); end;
    rule "serve a miss" busy = IDLE & me.for_right.sent ==> var g: get; begin
      g := me.for_right; clear me.for_right; serve(c, g);
    end;
    rule "serve a read" busy = IDLE & me.for_once.sent ==> var g: get; begin
      g := me.for_once; clear me.for_once; serve(c, g);
    end;

    ruleset place: 0 .. 1 do
      rule "hear from the home" me.down.count > place & (place = 0 | BUG = UNORDERED_FORWARDS) ==> var m: message; begin
        take(me.down, place, m);
        if m.k = DATA then take_grant(c, m); else give_up(c, m); end;
      end;
      rule "hear from a cache" me.up.count > place & (place = 0 | BUG = UNORDERED_RESPONSES) ==> var m: message; begin
        take(me.up, place, m);
        if m.has_data then memory := m.v; end;
        for o: cache do
          if m.k = DONE & caches[o].is_owner & current.r != OWNED then caches[o].is_sharer := true; end;
          caches[o].is_owner := m.k = DONE & current.r = OWNED & o = c;
        end;
        if m.k = DONE then
          if current.r = SHARED then me.is_sharer := true; end;
          end_task(true);
        elsif m.k = DROPPED then
          me.unanswered := false;
          if forall o: cache do !caches[o].unanswered end then end_task(false); end;
        end;
      end;
    end;
  end;
end;

rule "evict at the home" busy = IDLE & exists c: cache do caches[c].is_sharer | caches[c].is_owner end ==> begin
  busy := EVICTING;
  for c: cache do
    if caches[c].is_sharer | caches[c].is_owner then recall(c); end;
  end;
end;

invariant "one writer or many readers"
  forall a: cache do forall b: cache do a = b | caches[a].r != OWNED | caches[b].r = NONE end end;
invariant "every copy has the newest value"
  forall c: cache do caches[c].r = NONE | caches[c].v = newest end;
liveness "every miss can be served"
  busy = IDLE & forall c: cache do !caches[c].waits & !caches[c].reads_once end;
