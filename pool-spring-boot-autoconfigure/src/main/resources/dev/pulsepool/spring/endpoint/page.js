const TONES = {
  HEALTHY: 'good', WAITING: 'warn', EXHAUSTED: 'warn', SUSPENDED: 'warn', LOGINS_FAILING: 'bad', SERVER_DOWN: 'bad',
};
const MAX_HOLDERS = 100;
const ACTIVITIES = { RUNNING: 'running', IN_CALL: 'in a call', IDLE_IN_TRANSACTION: 'idle in transaction', IDLE: 'idle' };
const REPLICA_TONES = { UP: 'good', LAGGING: 'warn', DOWN: 'bad', UNUSABLE: 'bad' };
const FALLBACKS = {
  BEHIND: 'a write had not arrived',
  NO_REPLICA: 'no replica was in rotation',
  BUSY: 'no connection was free',
  NO_POSITIONS: 'the servers give no positions',
  SESSION: 'the session had state on the primary',
  STATEMENT: 'a replica would refuse the statement',
};

const byId = (id) => document.getElementById(id);
const toneOf = (pool) => (pool.deadlock ? 'bad' : TONES[pool.status] ?? '');
// Branches in doubt leave a pool healthy, but its tab must draw the eye.
const tabToneOf = (pool) => (pool.inDoubt?.count && toneOf(pool) !== 'bad' ? 'warn' : toneOf(pool));
const order = { key: 'totalMs', descending: true };
let report;

/** The only way that data reaches the page. Unchanged text is left alone, so that a selection survives a refresh. */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const show = (id, text) => setText(byId(id), text);

function fill(parent, tag, items, update) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, i) => update(parent.children[i] ?? parent.appendChild(document.createElement(tag)), item));
}

function fillTable(id, rows) {
  byId(id).hidden = rows.length === 0;
  fill(byId(id).tBodies[0], 'tr', rows, (row, cells) => fill(row, 'td', cells, setText));
}

function showCounts({ counts, heartbeat, history, settings }) {
  ['active', 'idle', 'waiting', 'timeouts'].forEach((key) => show(key, number(counts[key])));
  const handles = settings.hold === 'transaction' || counts.handles > counts.active + counts.oneOff
    ? `, ${number(counts.handles)} handles, ${number(counts.pinned)} pinned` : '';
  show('max', `of ${number(counts.maxSize)}${handles}`);
  show('opening', counts.opening ? `${counts.opening} opening` : '');
  const recent = counts.timeouts - (history.find((sample) => sample.time >= report.time - 60e3) ?? counts).timeouts;
  show('recent-timeouts', recent > 0 ? `+${number(recent)} in 1 min` : '');
  show('heartbeat', heartbeat.stale ? 'STALE' : heartbeat.state);
  show('latency', heartbeat.state === 'OK' && 'latencyMs' in heartbeat ? duration(heartbeat.latencyMs) : '');
}

function showLastOutage(outage) {
  if (!outage) show('outage', '');
  else if (outage.end) show('outage', `Last outage: ${new Date(outage.start).toLocaleString()}, for ${duration(outage.end - outage.start)}. ${outage.cause}`);
  else show('outage', `The outage began at ${clock(outage.start)}, ${duration(report.time - outage.start)} ago.`);
}

function showInDoubt({ inDoubt }) {
  byId('xa').hidden = !inDoubt;
  if (!inDoubt) return;
  const { count, branches } = inDoubt;
  const shown = count > branches.length ? `; the oldest ${branches.length} are shown` : '';
  show('branches-note', count ? `${number(count)} waiting for recovery, with locks held${shown}` : 'none');
  fillTable('branches', branches.map(({ id, ageMs }) => [id, duration(ageMs)]));
}

function showReplicas({ replicas = [], fallbacks = {} }) {
  byId('routing').hidden = replicas.length === 0;
  show('replicas-note', `${replicas.filter((each) => each.state === 'UP').length} of ${replicas.length} in rotation`);
  show('problem', replicas.some((each) => each.problem) ? 'Problem' : '');
  fillTable('replicas', replicas.map(({ name, state, problem, lagMs, reads, share, counts }) => [
    name,
    state.toLowerCase(),
    problem ?? '',
    lagMs === undefined ? 'unknown' : lagMs < 10 ? `${lagMs} ms` : duration(lagMs),
    number(reads),
    `${(share * 100).toFixed(1)}%`,
    `${number(counts.active)} of ${number(counts.maxSize)}`,
    number(counts.idle),
    number(counts.waiting),
  ]));
  replicas.forEach((each, i) => { byId('replicas').tBodies[0].rows[i].dataset.tone = REPLICA_TONES[each.state] ?? ''; });
  const reasons = Object.entries(fallbacks).filter(([, count]) => count > 0).sort((a, b) => b[1] - a[1])
    .map(([reason, count]) => `${number(count)} because ${FALLBACKS[reason] ?? reason}`);
  show('fallbacks', reasons.length ? `Reads that the primary served: ${reasons.join('; ')}.` : 'No read has fallen back to the primary.');
}

const withoutPackage = (frame) => frame.split('.').slice(-2).join('.');

function codeOf({ frame, borrowFrame }) {
  return [frame && `at ${withoutPackage(frame)}`, borrowFrame && `borrowed at ${withoutPackage(borrowFrame)}`].filter(Boolean).join('\n');
}

function statementOf({ activity, statement }) {
  if (activity === 'RUNNING') return statement ?? '(a batch)';
  return statement ? `last: ${statement}` : '';
}

/** In the endpoint's order, whose first is the holder that the verdict names. */
function showHolders(connections) {
  const lent = connections.filter((each) => each.state === 'LENT');
  const shown = lent.slice(0, MAX_HOLDERS);
  show('holders-note', lent.length > MAX_HOLDERS ? `the ${MAX_HOLDERS} longest` : 'longest first');
  show('code', shown.some(codeOf) ? 'Code' : '');
  show('trace', shown.some((each) => each.traceId) ? 'Trace' : '');
  fillTable('holders', shown.map((each) => [
    each.holder || '(unnamed thread)',
    duration(each.inStateMs),
    [ACTIVITIES[each.activity], 'activityMs' in each && duration(each.activityMs)].filter(Boolean).join(', '),
    statementOf(each),
    codeOf(each),
    each.traceId ?? '',
    `#${each.id}${each.oneOff ? ' one-off' : ''}${each.pinnedBy ? `, pinned by ${each.pinnedBy}` : ''}`,
  ]));
  shown.forEach((each, i) => { byId('holders').tBodies[0].rows[i].dataset.activity = each.activity ?? ''; });
}

function showStatements({ statements, settings }) {
  const empty = settings['sql.statistics.enabled'] === 'true' ? 'none has run yet' : 'they need pool.sql.statistics.enabled';
  show('statements-note', statements.length ? 'the costliest, merged by shape' : empty);
  for (const heading of byId('statements').tHead.rows[0].cells) {
    if (heading.dataset.key === order.key) heading.setAttribute('aria-sort', order.descending ? 'descending' : 'ascending');
    else heading.removeAttribute('aria-sort');
  }
  const ascending = (a, b) => (order.key === 'sql' ? a.sql.localeCompare(b.sql) : a[order.key] - b[order.key]);
  const sorted = [...statements].sort((a, b) => (order.descending ? ascending(b, a) : ascending(a, b)));
  fillTable('statements', sorted.map((each) => [
    each.sql,
    ...[each.count, each.errors, each.rows].map(number),
    ...[each.totalMs, each.p50Ms, each.p95Ms, each.p99Ms, each.maxMs].map(duration),
  ]));
}

function render() {
  if (!report) return;
  const names = Object.keys(report.pools);
  const anchorOf = (name) => `#${encodeURIComponent(name)}`;
  // Until the reader picks a pool, one in trouble comes first.
  const chosen = names.find((name) => anchorOf(name) === location.hash)
    ?? names.find((name) => ['warn', 'bad'].includes(tabToneOf(report.pools[name])))
    ?? names[0];
  fill(byId('pools'), 'a', names, (link, name) => {
    setText(link, name);
    link.href = anchorOf(name);
    link.dataset.tone = tabToneOf(report.pools[name]);
    link.setAttribute('aria-current', name === chosen);
  });
  show('updated', `Updated ${clock(report.time)}`);
  byId('none').hidden = names.length > 0;
  byId('pool').hidden = names.length === 0;
  if (!names.length) return;

  const pool = report.pools[chosen];
  const status = pool.deadlock ? 'deadlocked' : pool.status.toLowerCase().replace('_', ' ');
  document.title = `${chosen}: ${status} - Pulse Pool`;
  byId('banner').dataset.tone = toneOf(pool);
  show('status', status);
  show('verdict', pool.verdict);
  showCounts(pool);
  drawChart(byId('chart'), pool, report.time);
  showLastOutage(pool.outages.at(-1));
  showInDoubt(pool);
  showReplicas(pool);
  showHolders(pool.connections);
  byId('findings').hidden = pool.findings.length === 0;
  show('findings-note', pool.findings.length ? '' : 'nothing to report');
  fill(byId('findings'), 'li', pool.findings, setText);
  showStatements(pool);
  fillTable('settings', Object.entries(pool.settings));
}

async function fetchReport() {
  const response = await fetch(location.origin + location.pathname, {
    headers: { Accept: 'application/json' },
    cache: 'no-store',
    signal: AbortSignal.timeout(5000),
  });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

async function refresh() {
  try {
    report = await fetchReport();
    byId('lost').hidden = true;
  } catch (failure) {
    const reason = { TypeError: 'no connection', TimeoutError: 'no answer in 5 s', SyntaxError: 'the answer is not JSON' }[failure.name] ?? failure.message;
    show('lost', `Lost the application (${reason}). ${report ? `These figures are from ${clock(report.time)}. ` : ''}Trying again.`);
    byId('lost').hidden = false;
    document.title = 'Application lost - Pulse Pool';
    return;
  } finally {
    setTimeout(refresh, 1000);
  }
  render();
}

byId('statements').tHead.addEventListener('click', (event) => {
  const key = event.target.closest('th')?.dataset.key;
  if (!key) return;
  order.descending = key === order.key ? !order.descending : key !== 'sql';
  order.key = key;
  render();
});
addEventListener('hashchange', render);
addEventListener('resize', render);
refresh();
