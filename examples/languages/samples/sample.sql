-- `key`, `action` and `rows` are keywords, and may still be names.
CREATE TABLE IF NOT EXISTS events (
    key    INTEGER PRIMARY KEY,
    action TEXT NOT NULL COLLATE nocase,
    rows   INT DEFAULT 0 CHECK (rows BETWEEN 0 AND 1000)
) STRICT;

insert into events (action, rows) values ('load', 12), ('save', 3)
    on conflict (key) do update set rows = rows + excluded.rows;

SELECT action, sum(rows) OVER (ORDER BY key ROWS UNBOUNDED PRECEDING) AS total
FROM events
WHERE action NOT LIKE '\_%' ESCAPE '\'
ORDER BY total DESC LIMIT 10;
