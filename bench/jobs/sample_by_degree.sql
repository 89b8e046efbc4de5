-- DuckDB's nearest job to `slim-stream compress graph.el --keep F`: read an edge list, merge its
-- repeats, keep each edge with the chance min(1, Y / degree at one end + Y / degree at the other),
-- and write the sample with weights of 1 / chance. Unlike `balanced` it does not steer the sample,
-- keep the components or meet the size exactly. baselines.py fills in the names with a dollar sign.
SET memory_limit = '$memory';
SET threads = $threads;
SET temp_directory = '$scratch';
SET preserve_insertion_order = false;

CREATE TEMP TABLE edges AS
SELECT DISTINCT least(a, b) AS u, greatest(a, b) AS v
FROM read_csv('$input', delim = ' ', header = false, auto_detect = false,
              columns = {'a': 'UINTEGER', 'b': 'UINTEGER'})
WHERE a <> b;

CREATE TEMP TABLE shares AS
SELECT vertex, (1 / count(*))::FLOAT AS share
FROM (SELECT u AS vertex FROM edges UNION ALL SELECT v FROM edges)
GROUP BY vertex;

-- Y is the best of 400 candidates on a 1024th of the edges.
SET VARIABLE y = (
  WITH few AS MATERIALIZED (
    SELECT a.share + b.share AS reach
    FROM edges JOIN shares a ON u = a.vertex JOIN shares b ON v = b.vertex
    WHERE hash(v, u) % 1024 = 0)
  SELECT y FROM few, (SELECT pow(2, step / 25 - 4) AS y FROM range(400) steps(step))
  GROUP BY y ORDER BY abs(avg(least(1, y * reach)) - $keep) LIMIT 1);

COPY (
  SELECT u AS source, v AS target, (1 / chance)::FLOAT AS weight
  FROM (SELECT u, v, least(1, getvariable('y') * (a.share + b.share)) AS chance
        FROM edges JOIN shares a ON u = a.vertex JOIN shares b ON v = b.vertex)
  WHERE hash(u, v) / pow(2, 64) < chance
) TO '$output' (FORMAT parquet);

SELECT count(*) FROM read_parquet('$output');
