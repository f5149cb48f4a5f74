-- A made-up simulated floor, as the first release wrote it on PostgreSQL. Never edit or remake it.
CREATE TABLE public.agents (
    id text NOT NULL,
    name text NOT NULL,
    presence text NOT NULL,
    reason text,
    presence_since_ms bigint NOT NULL,
    capacity bigint NOT NULL,
    bot boolean NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.checkpoint_records (
    checkpoint bigint NOT NULL,
    source text NOT NULL,
    id text NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.checkpoints (
    event bigint NOT NULL,
    at_ms bigint NOT NULL,
    rules_version integer NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.commands (
    seq bigint NOT NULL,
    at_ms bigint NOT NULL,
    "do" text,
    actor text,
    key text,
    first_event bigint NOT NULL,
    event_count integer NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.events (
    seq bigint NOT NULL,
    command bigint,
    by_clock boolean NOT NULL,
    at_ms bigint NOT NULL,
    event text NOT NULL,
    item text,
    serial bigint,
    agent text,
    queue text,
    from_agent text,
    from_queue text,
    body text NOT NULL
);
CREATE TABLE public.floor (
    id bigint NOT NULL,
    format integer NOT NULL,
    kind text NOT NULL,
    clock_ms bigint NOT NULL,
    rules_version integer NOT NULL,
    last_command bigint NOT NULL,
    last_event bigint NOT NULL,
    last_checkpoint bigint NOT NULL,
    wall_ms bigint NOT NULL,
    monotonic_ms bigint NOT NULL,
    host text NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.items (
    id text NOT NULL,
    serial bigint NOT NULL,
    queue text NOT NULL,
    state text NOT NULL,
    since_ms bigint NOT NULL,
    queued_ms bigint NOT NULL,
    agent text,
    due_ms bigint,
    exhausted_ms bigint,
    body text NOT NULL
);
CREATE TABLE public.minutes (
    queue text NOT NULL,
    minute_ms bigint NOT NULL,
    channel text NOT NULL,
    waiting integer NOT NULL,
    added integer NOT NULL,
    answered integer NOT NULL,
    within_target integer NOT NULL,
    abandoned integer NOT NULL,
    wait_ms bigint NOT NULL,
    max_wait_ms bigint NOT NULL,
    by_bots integer NOT NULL
);
CREATE TABLE public.preferences (
    owner text NOT NULL,
    key text NOT NULL,
    value text NOT NULL
);
CREATE TABLE public.queues (
    id text NOT NULL,
    paused boolean NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.rulebooks (
    version bigint NOT NULL,
    event bigint NOT NULL,
    at_ms bigint NOT NULL,
    actor text,
    toml text NOT NULL
);
CREATE TABLE public.tokens (
    hash text NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    agent text,
    created_ms bigint NOT NULL,
    revoked_ms bigint
);
INSERT INTO public.agents VALUES ('ann', 'Änn ␀␀ <b>', 'available', NULL, 1772442002000, 5, false, '{"id":"ann","joined":1,"name":"Änn ␀ <b>","turns":{"help":26},"capacity":5,"profiles":{},"skills":{},"attrs":{},"bot":false,"schedule":null,"presence":"available","reason":null,"presence_since_ms":1772442002000,"available_since_ms":1772528710000,"last_released_ms":1772442002000,"missed":0,"taken":{},"day":"2026-03-03","day_assigned":3,"day_declined":0}');
INSERT INTO public.checkpoint_records VALUES (18, 'agents', 'bot', '{"id":"bot","joined":3,"name":"bot","turns":{},"capacity":1,"profiles":{},"skills":{},"attrs":{},"bot":true,"schedule":null,"presence":"available","reason":null,"presence_since_ms":1772442004000,"available_since_ms":1772442004000,"last_released_ms":1772442004000,"missed":0,"taken":{},"day":"","day_assigned":0,"day_declined":0}');
INSERT INTO public.checkpoint_records VALUES (18, 'agents', 'ann', '{"id":"ann","joined":1,"name":"Änn ␀ <b>","turns":{"help":8},"capacity":5,"profiles":{},"skills":{},"attrs":{},"bot":false,"schedule":null,"presence":"available","reason":null,"presence_since_ms":1772442002000,"available_since_ms":1772442272000,"last_released_ms":1772442002000,"missed":0,"taken":{},"day":"2026-03-02","day_assigned":3,"day_declined":0}');
INSERT INTO public.checkpoint_records VALUES (18, 'items', 'untouched', '{"id":"untouched","serial":1,"version":1,"queue":"sales","state":"waiting","since_ms":1772442006000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442006000,"entered_ms":1772442006000,"arrival":4,"wait_from_ms":1772442006000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (18, 'items', 'reopened-early', '{"id":"reopened-early","serial":2,"version":4,"queue":"sales","state":"waiting","since_ms":1772442014000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442014000,"entered_ms":1772442014000,"arrival":6,"wait_from_ms":1772442014000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (18, 'items', 'moved-early', '{"id":"moved-early","serial":4,"version":2,"queue":"sales","state":"waiting","since_ms":1772442022000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442022000,"entered_ms":1772442024000,"arrival":9,"wait_from_ms":1772442022000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (18, 'items', 'again', '{"id":"again","serial":5,"version":1,"queue":"sales","state":"waiting","since_ms":1772442266000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442266000,"entered_ms":1772442266000,"arrival":10,"wait_from_ms":1772442266000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (18, 'items', 'reopened', '{"id":"reopened","serial":6,"version":4,"queue":"sales","state":"waiting","since_ms":1772442274000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442274000,"entered_ms":1772442274000,"arrival":12,"wait_from_ms":1772442274000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (18, 'queues', 'help', '{"name":"help","paused":false,"day":"2026-03-02","tally":{"answered":1,"within_target":1,"abandoned":0,"wait_ms":2000,"max_wait_ms":2000,"by_bots":0,"unfinished":0}}');
INSERT INTO public.checkpoint_records VALUES (18, 'queues', 'sales', '{"name":"sales","paused":false,"day":"2026-03-02","tally":{"answered":2,"within_target":2,"abandoned":0,"wait_ms":4000,"max_wait_ms":2000,"by_bots":0,"unfinished":0}}');
INSERT INTO public.checkpoint_records VALUES (36, 'agents', 'ann', '{"id":"ann","joined":1,"name":"Änn ␀ <b>","turns":{"help":17},"capacity":5,"profiles":{},"skills":{},"attrs":{},"bot":false,"schedule":null,"presence":"available","reason":null,"presence_since_ms":1772442002000,"available_since_ms":1772442292000,"last_released_ms":1772442002000,"missed":0,"taken":{},"day":"2026-03-02","day_assigned":4,"day_declined":0}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'untouched', '{"id":"untouched","serial":1,"version":1,"queue":"sales","state":"waiting","since_ms":1772442006000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442006000,"entered_ms":1772442006000,"arrival":4,"wait_from_ms":1772442006000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'passed-on', '{"id":"passed-on","serial":9,"version":4,"queue":"spare","state":"waiting","since_ms":1772442292000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442288000,"entered_ms":1772442292000,"arrival":16,"wait_from_ms":1772442292000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":"ann","lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'reopened-early', '{"id":"reopened-early","serial":2,"version":4,"queue":"sales","state":"waiting","since_ms":1772442014000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442014000,"entered_ms":1772442014000,"arrival":6,"wait_from_ms":1772442014000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'from-bot', '{"id":"from-bot","serial":7,"version":3,"queue":"sales","state":"waiting","since_ms":1772442280000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442276000,"entered_ms":1772442276000,"arrival":13,"wait_from_ms":1772442276000,"answered":true,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'moved-early', '{"id":"moved-early","serial":4,"version":2,"queue":"sales","state":"waiting","since_ms":1772442022000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442022000,"entered_ms":1772442024000,"arrival":9,"wait_from_ms":1772442022000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'again', '{"id":"again","serial":5,"version":1,"queue":"sales","state":"waiting","since_ms":1772442266000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442266000,"entered_ms":1772442266000,"arrival":10,"wait_from_ms":1772442266000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'reopened', '{"id":"reopened","serial":6,"version":4,"queue":"sales","state":"waiting","since_ms":1772442274000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442274000,"entered_ms":1772442274000,"arrival":12,"wait_from_ms":1772442274000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'items', 'moved', '{"id":"moved","serial":8,"version":6,"queue":"spare","state":"waiting","since_ms":1772442284000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442282000,"entered_ms":1772528702000,"arrival":14,"wait_from_ms":1772442282000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.checkpoint_records VALUES (36, 'queues', 'help', '{"name":"help","paused":false,"day":"2026-03-02","tally":{"answered":2,"within_target":2,"abandoned":0,"wait_ms":4000,"max_wait_ms":2000,"by_bots":0,"unfinished":0}}');
INSERT INTO public.checkpoint_records VALUES (36, 'queues', 'sales', '{"name":"sales","paused":false,"day":"2026-03-02","tally":{"answered":2,"within_target":2,"abandoned":1,"wait_ms":4000,"max_wait_ms":2000,"by_bots":1,"unfinished":0}}');
INSERT INTO public.checkpoints VALUES (0, 0, 1, '{"clock_ms":0,"rules_version":1,"timezone":"Europe/Oslo","last_serial":0,"last_offer":0,"last_stamp":0}');
INSERT INTO public.checkpoints VALUES (18, 1772442274000, 1, '{"clock_ms":1772442274000,"rules_version":1,"timezone":"Europe/Oslo","last_serial":6,"last_offer":1,"last_stamp":12}');
INSERT INTO public.checkpoints VALUES (36, 1772528702000, 2, '{"clock_ms":1772528702000,"rules_version":2,"timezone":"Europe/Oslo","last_serial":10,"last_offer":3,"last_stamp":18}');
INSERT INTO public.commands VALUES (1, 1772442002000, 'add_agent', 'sam', 'first', 1, 1, '{"do":"add_agent","agent":"ann","name":"Änn ␀ <b>","queues":["help"],"capacity":5,"key":"first","at":1772442002.0}');
INSERT INTO public.commands VALUES (2, 1772442004000, 'add_agent', 'sam', NULL, 2, 1, '{"do":"add_agent","agent":"bot","bot":true,"queues":[],"at":1772442004.0}');
INSERT INTO public.commands VALUES (3, 1772442006000, 'add_item', 'sam', NULL, 3, 1, '{"do":"add_item","item":"untouched","queue":"sales","at":1772442006.0}');
INSERT INTO public.commands VALUES (4, 1772442008000, 'add_item', 'sam', NULL, 4, 1, '{"do":"add_item","item":"reopened-early","queue":"sales","at":1772442008.0}');
INSERT INTO public.commands VALUES (5, 1772442010000, 'assign', 'sam', NULL, 5, 1, '{"do":"assign","item":"reopened-early","agent":"ann","at":1772442010.0}');
INSERT INTO public.commands VALUES (6, 1772442012000, 'park', 'sam', NULL, 6, 1, '{"do":"park","item":"reopened-early","at":1772442012.0}');
INSERT INTO public.commands VALUES (7, 1772442014000, 'reopen', 'sam', NULL, 7, 1, '{"do":"reopen","item":"reopened-early","at":1772442014.0}');
INSERT INTO public.commands VALUES (8, 1772442016000, 'add_item', 'sam', NULL, 8, 2, '{"do":"add_item","item":"again","queue":"help","at":1772442016.0}');
INSERT INTO public.commands VALUES (9, 1772442018000, 'accept', 'sam', NULL, 10, 1, '{"do":"accept","item":"again","agent":"ann","at":1772442018.0}');
INSERT INTO public.commands VALUES (10, 1772442020000, 'cancel', 'sam', NULL, 11, 1, '{"do":"cancel","item":"again","at":1772442020.0}');
INSERT INTO public.commands VALUES (11, 1772442022000, 'add_item', 'sam', NULL, 12, 1, '{"do":"add_item","item":"moved-early","queue":"spare","at":1772442022.0}');
INSERT INTO public.commands VALUES (12, 1772442024000, 'transfer', 'sam', NULL, 13, 1, '{"do":"transfer","item":"moved-early","queue":"sales","at":1772442024.0}');
INSERT INTO public.commands VALUES (13, 1772442266000, 'add_item', 'sam', NULL, 14, 1, '{"do":"add_item","item":"again","queue":"sales","at":1772442266.0}');
INSERT INTO public.commands VALUES (14, 1772442268000, 'add_item', 'sam', NULL, 15, 1, '{"do":"add_item","item":"reopened","queue":"sales","at":1772442268.0}');
INSERT INTO public.commands VALUES (15, 1772442270000, 'assign', 'sam', NULL, 16, 1, '{"do":"assign","item":"reopened","agent":"ann","at":1772442270.0}');
INSERT INTO public.commands VALUES (16, 1772442272000, 'park', 'sam', NULL, 17, 1, '{"do":"park","item":"reopened","at":1772442272.0}');
INSERT INTO public.commands VALUES (17, 1772442274000, 'reopen', 'sam', NULL, 18, 1, '{"do":"reopen","item":"reopened","at":1772442274.0}');
INSERT INTO public.commands VALUES (18, 1772442276000, 'add_item', 'sam', NULL, 19, 1, '{"do":"add_item","item":"from-bot","queue":"sales","at":1772442276.0}');
INSERT INTO public.commands VALUES (19, 1772442278000, 'assign', 'sam', NULL, 20, 1, '{"do":"assign","item":"from-bot","agent":"bot","at":1772442278.0}');
INSERT INTO public.commands VALUES (20, 1772442280000, 'remove_agent', 'sam', NULL, 21, 2, '{"do":"remove_agent","agent":"bot","at":1772442280.0}');
INSERT INTO public.commands VALUES (21, 1772442282000, 'add_item', 'sam', NULL, 23, 2, '{"do":"add_item","item":"moved","queue":"help","at":1772442282.0}');
INSERT INTO public.commands VALUES (22, 1772442284000, 'transfer', 'sam', NULL, 25, 2, '{"do":"transfer","item":"moved","queue":"spare","at":1772442284.0}');
INSERT INTO public.commands VALUES (23, 1772442286000, 'transfer', 'sam', NULL, 27, 1, '{"do":"transfer","item":"moved","queue":"sales","at":1772442286.0}');
INSERT INTO public.commands VALUES (24, 1772442288000, 'add_item', 'sam', NULL, 28, 2, '{"do":"add_item","item":"passed-on","queue":"help","at":1772442288.0}');
INSERT INTO public.commands VALUES (25, 1772442290000, 'accept', 'sam', NULL, 30, 1, '{"do":"accept","item":"passed-on","agent":"ann","at":1772442290.0}');
INSERT INTO public.commands VALUES (26, 1772442292000, 'transfer', 'sam', NULL, 31, 1, '{"do":"transfer","item":"passed-on","queue":"spare","at":1772442292.0}');
INSERT INTO public.commands VALUES (27, 1772442294000, 'accept', 'sam', NULL, 32, 1, '{"do":"accept","item":"untouched","agent":"ann","at":1772442294.0}');
INSERT INTO public.commands VALUES (28, 1772442296000, 'add_item', 'sam', NULL, 33, 1, '{"do":"add_item","item":"gone","queue":"sales","at":1772442296.0}');
INSERT INTO public.commands VALUES (29, 1772442298000, 'cancel', 'sam', NULL, 34, 1, '{"do":"cancel","item":"gone","at":1772442298.0}');
INSERT INTO public.commands VALUES (30, 1772442300000, 'set_rules', 'sam', NULL, 35, 1, '{"do":"set_rules","toml":"[settings]\ntimezone = \"Europe/Oslo\"\n[workstreams.chat]\noffer_timeout = 30\nwrap_up = 10\n[queues.help]\nworkstream = \"chat\"\n[queues.sales]\nworkstream = \"chat\"\n[queues.spare]\nworkstream = \"chat\"\ntarget = 45\n","at":1772442300.0}');
INSERT INTO public.commands VALUES (31, 1772528702000, 'transfer', 'sam', NULL, 36, 1, '{"do":"transfer","item":"moved","queue":"spare","at":1772528702.0}');
INSERT INTO public.commands VALUES (32, 1772528704000, 'transfer', 'sam', NULL, 37, 1, '{"do":"transfer","item":"passed-on","queue":"sales","at":1772528704.0}');
INSERT INTO public.commands VALUES (33, 1772528706000, 'add_item', 'sam', NULL, 38, 2, '{"do":"add_item","item":"parked","queue":"help","at":1772528706.0}');
INSERT INTO public.commands VALUES (34, 1772528708000, 'accept', 'sam', NULL, 40, 1, '{"do":"accept","item":"parked","agent":"ann","at":1772528708.0}');
INSERT INTO public.commands VALUES (35, 1772528710000, 'park', 'sam', NULL, 41, 1, '{"do":"park","item":"parked","at":1772528710.0}');
INSERT INTO public.commands VALUES (36, 1772528712000, 'add_item', 'sam', NULL, 42, 2, '{"do":"add_item","item":"held","queue":"help","attrs":{"note":"it''s \u0000 made up"},"at":1772528712.0}');
INSERT INTO public.commands VALUES (37, 1772528714000, 'accept', 'sam', NULL, 44, 1, '{"do":"accept","item":"held","agent":"ann","at":1772528714.0}');
INSERT INTO public.commands VALUES (38, 1772528716000, 'add_item', 'sam', NULL, 45, 2, '{"do":"add_item","item":"wraps","queue":"help","at":1772528716.0}');
INSERT INTO public.commands VALUES (39, 1772528718000, 'accept', 'sam', NULL, 47, 1, '{"do":"accept","item":"wraps","agent":"ann","at":1772528718.0}');
INSERT INTO public.commands VALUES (40, 1772528720000, 'complete', 'sam', NULL, 48, 1, '{"do":"complete","item":"wraps","at":1772528720.0}');
INSERT INTO public.commands VALUES (41, 1772528722000, 'add_item', 'sam', NULL, 49, 2, '{"do":"add_item","item":"offered","queue":"help","at":1772528722.0}');
INSERT INTO public.commands VALUES (42, 1772528724000, 'pause', 'sam', NULL, 51, 1, '{"do":"pause","queue":"spare","at":1772528724.0}');
INSERT INTO public.events VALUES (1, 1, false, 1772442002000, 'agent_added', NULL, NULL, 'ann', NULL, NULL, NULL, '{"at":"2026-03-02T09:00:02Z","event":"agent_added","agent":"ann","name":"Änn ␀ <b>","queues":["help"],"capacity":5,"profiles":{},"skills":{},"attrs":{},"bot":false,"schedule":null,"presence":"available"}');
INSERT INTO public.events VALUES (2, 2, false, 1772442004000, 'agent_added', NULL, NULL, 'bot', NULL, NULL, NULL, '{"at":"2026-03-02T09:00:04Z","event":"agent_added","agent":"bot","name":"bot","queues":[],"capacity":1,"profiles":{},"skills":{},"attrs":{},"bot":true,"schedule":null,"presence":"available"}');
INSERT INTO public.events VALUES (3, 3, false, 1772442006000, 'item_added', 'untouched', 1, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:00:06Z","event":"item_added","item":"untouched","serial":1,"queue":"sales"}');
INSERT INTO public.events VALUES (4, 4, false, 1772442008000, 'item_added', 'reopened-early', 2, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:00:08Z","event":"item_added","item":"reopened-early","serial":2,"queue":"sales"}');
INSERT INTO public.events VALUES (5, 5, false, 1772442010000, 'assigned', 'reopened-early', 2, 'ann', 'sales', NULL, NULL, '{"at":"2026-03-02T09:00:10Z","event":"assigned","item":"reopened-early","serial":2,"queue":"sales","agent":"ann","by":"supervisor","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (6, 6, false, 1772442012000, 'parked', 'reopened-early', 2, 'ann', 'sales', NULL, NULL, '{"at":"2026-03-02T09:00:12Z","event":"parked","item":"reopened-early","serial":2,"queue":"sales","agent":"ann"}');
INSERT INTO public.events VALUES (7, 7, false, 1772442014000, 'reopened', 'reopened-early', 2, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:00:14Z","event":"reopened","item":"reopened-early","serial":2,"queue":"sales"}');
INSERT INTO public.events VALUES (8, 8, false, 1772442016000, 'item_added', 'again', 3, NULL, 'help', NULL, NULL, '{"at":"2026-03-02T09:00:16Z","event":"item_added","item":"again","serial":3,"queue":"help"}');
INSERT INTO public.events VALUES (9, 8, false, 1772442016000, 'offered', 'again', 3, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:00:16Z","event":"offered","item":"again","serial":3,"queue":"help","agent":"ann","rule":"highest_capacity","offer":1,"expires_at":"2026-03-02T09:00:46Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (10, 9, false, 1772442018000, 'assigned', 'again', 3, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:00:18Z","event":"assigned","item":"again","serial":3,"queue":"help","agent":"ann","by":"offer","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (11, 10, false, 1772442020000, 'closed', 'again', 3, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:00:20Z","event":"closed","item":"again","serial":3,"queue":"help","outcome":"abandoned","agent":"ann"}');
INSERT INTO public.events VALUES (12, 11, false, 1772442022000, 'item_added', 'moved-early', 4, NULL, 'spare', NULL, NULL, '{"at":"2026-03-02T09:00:22Z","event":"item_added","item":"moved-early","serial":4,"queue":"spare"}');
INSERT INTO public.events VALUES (13, 12, false, 1772442024000, 'transferred', 'moved-early', 4, NULL, 'sales', NULL, 'spare', '{"at":"2026-03-02T09:00:24Z","event":"transferred","item":"moved-early","serial":4,"queue":"sales","from_queue":"spare"}');
INSERT INTO public.events VALUES (14, 13, false, 1772442266000, 'item_added', 'again', 5, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:26Z","event":"item_added","item":"again","serial":5,"queue":"sales"}');
INSERT INTO public.events VALUES (15, 14, false, 1772442268000, 'item_added', 'reopened', 6, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:28Z","event":"item_added","item":"reopened","serial":6,"queue":"sales"}');
INSERT INTO public.events VALUES (16, 15, false, 1772442270000, 'assigned', 'reopened', 6, 'ann', 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:30Z","event":"assigned","item":"reopened","serial":6,"queue":"sales","agent":"ann","by":"supervisor","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (17, 16, false, 1772442272000, 'parked', 'reopened', 6, 'ann', 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:32Z","event":"parked","item":"reopened","serial":6,"queue":"sales","agent":"ann"}');
INSERT INTO public.events VALUES (18, 17, false, 1772442274000, 'reopened', 'reopened', 6, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:34Z","event":"reopened","item":"reopened","serial":6,"queue":"sales"}');
INSERT INTO public.events VALUES (19, 18, false, 1772442276000, 'item_added', 'from-bot', 7, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:36Z","event":"item_added","item":"from-bot","serial":7,"queue":"sales"}');
INSERT INTO public.events VALUES (20, 19, false, 1772442278000, 'assigned', 'from-bot', 7, 'bot', 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:38Z","event":"assigned","item":"from-bot","serial":7,"queue":"sales","agent":"bot","by":"supervisor","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20,"bot":true}');
INSERT INTO public.events VALUES (21, 20, false, 1772442280000, 'requeued', 'from-bot', 7, 'bot', 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:40Z","event":"requeued","item":"from-bot","serial":7,"queue":"sales","agent":"bot"}');
INSERT INTO public.events VALUES (22, 20, false, 1772442280000, 'agent_removed', NULL, NULL, 'bot', NULL, NULL, NULL, '{"at":"2026-03-02T09:04:40Z","event":"agent_removed","agent":"bot"}');
INSERT INTO public.events VALUES (23, 21, false, 1772442282000, 'item_added', 'moved', 8, NULL, 'help', NULL, NULL, '{"at":"2026-03-02T09:04:42Z","event":"item_added","item":"moved","serial":8,"queue":"help"}');
INSERT INTO public.events VALUES (24, 21, false, 1772442282000, 'offered', 'moved', 8, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:04:42Z","event":"offered","item":"moved","serial":8,"queue":"help","agent":"ann","rule":"highest_capacity","offer":2,"expires_at":"2026-03-02T09:05:12Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (25, 22, false, 1772442284000, 'withdrawn', 'moved', 8, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:04:44Z","event":"withdrawn","item":"moved","serial":8,"queue":"help","agent":"ann","reason":"transferred"}');
INSERT INTO public.events VALUES (26, 22, false, 1772442284000, 'transferred', 'moved', 8, NULL, 'spare', NULL, 'help', '{"at":"2026-03-02T09:04:44Z","event":"transferred","item":"moved","serial":8,"queue":"spare","from_queue":"help"}');
INSERT INTO public.events VALUES (27, 23, false, 1772442286000, 'transferred', 'moved', 8, NULL, 'sales', NULL, 'spare', '{"at":"2026-03-02T09:04:46Z","event":"transferred","item":"moved","serial":8,"queue":"sales","from_queue":"spare"}');
INSERT INTO public.events VALUES (28, 24, false, 1772442288000, 'item_added', 'passed-on', 9, NULL, 'help', NULL, NULL, '{"at":"2026-03-02T09:04:48Z","event":"item_added","item":"passed-on","serial":9,"queue":"help"}');
INSERT INTO public.events VALUES (29, 24, false, 1772442288000, 'offered', 'passed-on', 9, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:04:48Z","event":"offered","item":"passed-on","serial":9,"queue":"help","agent":"ann","rule":"highest_capacity","offer":3,"expires_at":"2026-03-02T09:05:18Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (30, 25, false, 1772442290000, 'assigned', 'passed-on', 9, 'ann', 'help', NULL, NULL, '{"at":"2026-03-02T09:04:50Z","event":"assigned","item":"passed-on","serial":9,"queue":"help","agent":"ann","by":"offer","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (31, 26, false, 1772442292000, 'transferred', 'passed-on', 9, 'ann', 'spare', NULL, 'help', '{"at":"2026-03-02T09:04:52Z","event":"transferred","item":"passed-on","serial":9,"queue":"spare","from_queue":"help","agent":"ann"}');
INSERT INTO public.events VALUES (32, 27, false, 1772442294000, 'refused', NULL, NULL, NULL, NULL, NULL, NULL, '{"at":"2026-03-02T09:04:54Z","event":"refused","code":"conflict","message":"\"untouched\" is waiting in \"sales\"; to accept it, it must be offered"}');
INSERT INTO public.events VALUES (33, 28, false, 1772442296000, 'item_added', 'gone', 10, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:56Z","event":"item_added","item":"gone","serial":10,"queue":"sales"}');
INSERT INTO public.events VALUES (34, 29, false, 1772442298000, 'closed', 'gone', 10, NULL, 'sales', NULL, NULL, '{"at":"2026-03-02T09:04:58Z","event":"closed","item":"gone","serial":10,"queue":"sales","outcome":"abandoned","waited":2}');
INSERT INTO public.events VALUES (35, 30, false, 1772442300000, 'rules_set', NULL, NULL, NULL, NULL, NULL, NULL, '{"at":"2026-03-02T09:05:00Z","event":"rules_set","version":2,"timezone":"Europe/Oslo","dropped":[],"toml":"[settings]\ntimezone = \"Europe/Oslo\"\n[workstreams.chat]\noffer_timeout = 30\nwrap_up = 10\n[queues.help]\nworkstream = \"chat\"\n[queues.sales]\nworkstream = \"chat\"\n[queues.spare]\nworkstream = \"chat\"\ntarget = 45\n"}');
INSERT INTO public.events VALUES (36, 31, false, 1772528702000, 'transferred', 'moved', 8, NULL, 'spare', NULL, 'sales', '{"at":"2026-03-03T09:05:02Z","event":"transferred","item":"moved","serial":8,"queue":"spare","from_queue":"sales"}');
INSERT INTO public.events VALUES (37, 32, false, 1772528704000, 'transferred', 'passed-on', 9, NULL, 'sales', NULL, 'spare', '{"at":"2026-03-03T09:05:04Z","event":"transferred","item":"passed-on","serial":9,"queue":"sales","from_queue":"spare"}');
INSERT INTO public.events VALUES (38, 33, false, 1772528706000, 'item_added', 'parked', 11, NULL, 'help', NULL, NULL, '{"at":"2026-03-03T09:05:06Z","event":"item_added","item":"parked","serial":11,"queue":"help"}');
INSERT INTO public.events VALUES (39, 33, false, 1772528706000, 'offered', 'parked', 11, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:06Z","event":"offered","item":"parked","serial":11,"queue":"help","agent":"ann","rule":"highest_capacity","offer":4,"expires_at":"2026-03-03T09:05:36Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (40, 34, false, 1772528708000, 'assigned', 'parked', 11, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:08Z","event":"assigned","item":"parked","serial":11,"queue":"help","agent":"ann","by":"offer","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (41, 35, false, 1772528710000, 'parked', 'parked', 11, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:10Z","event":"parked","item":"parked","serial":11,"queue":"help","agent":"ann"}');
INSERT INTO public.events VALUES (42, 36, false, 1772528712000, 'item_added', 'held', 12, NULL, 'help', NULL, NULL, '{"at":"2026-03-03T09:05:12Z","event":"item_added","item":"held","serial":12,"queue":"help","attrs":{"note":"it''s \u0000 made up"}}');
INSERT INTO public.events VALUES (43, 36, false, 1772528712000, 'offered', 'held', 12, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:12Z","event":"offered","item":"held","serial":12,"queue":"help","agent":"ann","rule":"highest_capacity","offer":5,"expires_at":"2026-03-03T09:05:42Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (44, 37, false, 1772528714000, 'assigned', 'held', 12, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:14Z","event":"assigned","item":"held","serial":12,"queue":"help","agent":"ann","by":"offer","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (45, 38, false, 1772528716000, 'item_added', 'wraps', 13, NULL, 'help', NULL, NULL, '{"at":"2026-03-03T09:05:16Z","event":"item_added","item":"wraps","serial":13,"queue":"help"}');
INSERT INTO public.events VALUES (46, 38, false, 1772528716000, 'offered', 'wraps', 13, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:16Z","event":"offered","item":"wraps","serial":13,"queue":"help","agent":"ann","rule":"highest_capacity","offer":6,"expires_at":"2026-03-03T09:05:46Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (47, 39, false, 1772528718000, 'assigned', 'wraps', 13, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:18Z","event":"assigned","item":"wraps","serial":13,"queue":"help","agent":"ann","by":"offer","hold":{"units":1,"profiles":[],"channel":"messaging"},"waited":2,"target":20}');
INSERT INTO public.events VALUES (48, 40, false, 1772528720000, 'wrapping', 'wraps', 13, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:20Z","event":"wrapping","item":"wraps","serial":13,"queue":"help","agent":"ann","until":"2026-03-03T09:05:30Z"}');
INSERT INTO public.events VALUES (49, 41, false, 1772528722000, 'item_added', 'offered', 14, NULL, 'help', NULL, NULL, '{"at":"2026-03-03T09:05:22Z","event":"item_added","item":"offered","serial":14,"queue":"help"}');
INSERT INTO public.events VALUES (50, 41, false, 1772528722000, 'offered', 'offered', 14, 'ann', 'help', NULL, NULL, '{"at":"2026-03-03T09:05:22Z","event":"offered","item":"offered","serial":14,"queue":"help","agent":"ann","rule":"highest_capacity","offer":7,"expires_at":"2026-03-03T09:05:52Z","hold":{"units":1,"profiles":[],"channel":"messaging"},"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.events VALUES (51, 42, false, 1772528724000, 'paused', NULL, NULL, NULL, 'spare', NULL, NULL, '{"at":"2026-03-03T09:05:24Z","event":"paused","queue":"spare"}');
INSERT INTO public.floor VALUES (1, 1, 'simulated', 1772528724000, 2, 42, 51, 36, 1772528724000, 86729000, 'made-up-host', '{"clock_ms":1772528724000,"rules_version":2,"timezone":"Europe/Oslo","last_serial":14,"last_offer":7,"last_stamp":26}');
INSERT INTO public.items VALUES ('untouched', 1, 'sales', 'waiting', 1772442006000, 1772442006000, NULL, NULL, NULL, '{"id":"untouched","serial":1,"version":1,"queue":"sales","state":"waiting","since_ms":1772442006000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442006000,"entered_ms":1772442006000,"arrival":4,"wait_from_ms":1772442006000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('parked', 11, 'help', 'parked', 1772528710000, 1772528706000, 'ann', NULL, NULL, '{"id":"parked","serial":11,"version":4,"queue":"help","state":"parked","since_ms":1772528710000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772528706000,"entered_ms":1772528706000,"arrival":19,"wait_from_ms":1772528706000,"answered":true,"agent":"ann","hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.items VALUES ('reopened-early', 2, 'sales', 'waiting', 1772442014000, 1772442014000, NULL, NULL, NULL, '{"id":"reopened-early","serial":2,"version":4,"queue":"sales","state":"waiting","since_ms":1772442014000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442014000,"entered_ms":1772442014000,"arrival":6,"wait_from_ms":1772442014000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('from-bot', 7, 'sales', 'waiting', 1772442280000, 1772442276000, NULL, NULL, NULL, '{"id":"from-bot","serial":7,"version":3,"queue":"sales","state":"waiting","since_ms":1772442280000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442276000,"entered_ms":1772442276000,"arrival":13,"wait_from_ms":1772442276000,"answered":true,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('moved-early', 4, 'sales', 'waiting', 1772442022000, 1772442022000, NULL, NULL, NULL, '{"id":"moved-early","serial":4,"version":2,"queue":"sales","state":"waiting","since_ms":1772442022000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442022000,"entered_ms":1772442024000,"arrival":9,"wait_from_ms":1772442022000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('again', 5, 'sales', 'waiting', 1772442266000, 1772442266000, NULL, NULL, NULL, '{"id":"again","serial":5,"version":1,"queue":"sales","state":"waiting","since_ms":1772442266000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442266000,"entered_ms":1772442266000,"arrival":10,"wait_from_ms":1772442266000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('reopened', 6, 'sales', 'waiting', 1772442274000, 1772442274000, NULL, NULL, NULL, '{"id":"reopened","serial":6,"version":4,"queue":"sales","state":"waiting","since_ms":1772442274000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442274000,"entered_ms":1772442274000,"arrival":12,"wait_from_ms":1772442274000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('moved', 8, 'spare', 'waiting', 1772442284000, 1772442282000, NULL, NULL, NULL, '{"id":"moved","serial":8,"version":6,"queue":"spare","state":"waiting","since_ms":1772442284000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442282000,"entered_ms":1772528702000,"arrival":14,"wait_from_ms":1772442282000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('held', 12, 'help', 'assigned', 1772528714000, 1772528712000, 'ann', NULL, NULL, '{"id":"held","serial":12,"version":3,"queue":"help","state":"assigned","since_ms":1772528714000,"skills":{},"attrs":{"note":"it''s \u0000 made up"},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772528712000,"entered_ms":1772528712000,"arrival":21,"wait_from_ms":1772528712000,"answered":true,"agent":"ann","hold":{"units":1,"profiles":[],"channel":"messaging"},"offer":null,"due_ms":null,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.items VALUES ('passed-on', 9, 'sales', 'waiting', 1772442292000, 1772442288000, NULL, NULL, NULL, '{"id":"passed-on","serial":9,"version":5,"queue":"sales","state":"waiting","since_ms":1772442292000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772442288000,"entered_ms":1772528704000,"arrival":16,"wait_from_ms":1772442292000,"answered":false,"agent":null,"hold":null,"offer":null,"due_ms":null,"declines":{},"transferred_from":"ann","lapsed":[],"exhausted_ms":null,"why":null}');
INSERT INTO public.items VALUES ('wraps', 13, 'help', 'wrapping', 1772528720000, 1772528716000, 'ann', 1772528730000, NULL, '{"id":"wraps","serial":13,"version":4,"queue":"help","state":"wrapping","since_ms":1772528720000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772528716000,"entered_ms":1772528716000,"arrival":23,"wait_from_ms":1772528716000,"answered":true,"agent":"ann","hold":{"units":1,"profiles":[],"channel":"messaging"},"offer":null,"due_ms":1772528730000,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.items VALUES ('offered', 14, 'help', 'offered', 1772528722000, 1772528722000, 'ann', 1772528752000, NULL, '{"id":"offered","serial":14,"version":2,"queue":"help","state":"offered","since_ms":1772528722000,"skills":{},"attrs":{},"labels":{},"selectors":[],"units":null,"affinity":null,"queued_ms":1772528722000,"entered_ms":1772528722000,"arrival":25,"wait_from_ms":1772528722000,"answered":false,"agent":"ann","hold":{"units":1,"profiles":[],"channel":"messaging"},"offer":7,"due_ms":1772528752000,"declines":{},"transferred_from":null,"lapsed":[],"exhausted_ms":null,"why":{"rule":"highest_capacity","candidates":1,"runners_up":[]}}');
INSERT INTO public.minutes VALUES ('help', 1772442000000, 'messaging', 0, 1, 1, 1, 0, 2000, 2000, 0);
INSERT INTO public.minutes VALUES ('spare', 1772442000000, 'messaging', 0, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.minutes VALUES ('sales', 1772442000000, 'messaging', 3, 2, 1, 1, 0, 2000, 2000, 0);
INSERT INTO public.minutes VALUES ('help', 1772442240000, 'messaging', 0, 2, 1, 1, 0, 2000, 2000, 0);
INSERT INTO public.minutes VALUES ('spare', 1772442240000, 'messaging', 1, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.minutes VALUES ('sales', 1772442240000, 'messaging', 7, 4, 1, 1, 1, 2000, 2000, 1);
INSERT INTO public.minutes VALUES ('spare', 1772528700000, 'messaging', 1, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.minutes VALUES ('sales', 1772528700000, 'messaging', 7, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.minutes VALUES ('help', 1772528700000, 'messaging', 0, 4, 3, 3, 0, 6000, 2000, 0);
INSERT INTO public.preferences VALUES ('sam', 'theme', '"light"');
INSERT INTO public.queues VALUES ('sales', false, '{"name":"sales","paused":false,"day":"2026-03-02","tally":{"answered":2,"within_target":2,"abandoned":1,"wait_ms":4000,"max_wait_ms":2000,"by_bots":1,"unfinished":0}}');
INSERT INTO public.queues VALUES ('help', false, '{"name":"help","paused":false,"day":"2026-03-03","tally":{"answered":3,"within_target":3,"abandoned":0,"wait_ms":6000,"max_wait_ms":2000,"by_bots":0,"unfinished":0}}');
INSERT INTO public.queues VALUES ('spare', true, '{"name":"spare","paused":true,"day":"","tally":{"answered":0,"within_target":0,"abandoned":0,"wait_ms":0,"max_wait_ms":0,"by_bots":0,"unfinished":0}}');
INSERT INTO public.rulebooks VALUES (1, 0, 0, 'sam', '[settings]
timezone = "Europe/Oslo"
[workstreams.chat]
offer_timeout = 30
wrap_up = 10
[queues.help]
workstream = "chat"
[queues.sales]
workstream = "chat"
[queues.spare]
workstream = "chat"
');
INSERT INTO public.rulebooks VALUES (2, 35, 1772442300000, 'sam', '[settings]
timezone = "Europe/Oslo"
[workstreams.chat]
offer_timeout = 30
wrap_up = 10
[queues.help]
workstream = "chat"
[queues.sales]
workstream = "chat"
[queues.spare]
workstream = "chat"
target = 45
');
ALTER TABLE ONLY public.agents
    ADD CONSTRAINT agents_pk PRIMARY KEY (id);
ALTER TABLE ONLY public.checkpoint_records
    ADD CONSTRAINT checkpoint_records_pk PRIMARY KEY (checkpoint, source, id);
ALTER TABLE ONLY public.checkpoints
    ADD CONSTRAINT checkpoints_pk PRIMARY KEY (event);
ALTER TABLE ONLY public.commands
    ADD CONSTRAINT commands_pk PRIMARY KEY (seq);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pk PRIMARY KEY (seq);
ALTER TABLE ONLY public.floor
    ADD CONSTRAINT floor_pk PRIMARY KEY (id);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_pk PRIMARY KEY (id);
ALTER TABLE ONLY public.minutes
    ADD CONSTRAINT minutes_pk PRIMARY KEY (queue, minute_ms);
ALTER TABLE ONLY public.preferences
    ADD CONSTRAINT preferences_pk PRIMARY KEY (owner, key);
ALTER TABLE ONLY public.queues
    ADD CONSTRAINT queues_pk PRIMARY KEY (id);
ALTER TABLE ONLY public.rulebooks
    ADD CONSTRAINT rulebooks_pk PRIMARY KEY (version);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pk PRIMARY KEY (hash);
CREATE UNIQUE INDEX commands_by_key ON public.commands USING btree (key) WHERE (key IS NOT NULL);
CREATE INDEX events_by_agent ON public.events USING btree (agent, seq) WHERE (agent IS NOT NULL);
CREATE INDEX events_by_from_agent ON public.events USING btree (from_agent, seq) WHERE (from_agent IS NOT NULL);
CREATE INDEX events_by_from_queue ON public.events USING btree (from_queue, seq) WHERE (from_queue IS NOT NULL);
CREATE INDEX events_by_item ON public.events USING btree (item, seq) WHERE (item IS NOT NULL);
CREATE INDEX events_by_queue ON public.events USING btree (queue, seq) WHERE (queue IS NOT NULL);
CREATE INDEX events_by_time ON public.events USING btree (at_ms);
CREATE INDEX minutes_by_time ON public.minutes USING btree (minute_ms);
