import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;
import org.basex.core.jobs.JobException;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;

/** BaseX as a benchmark engine; driver/engines.py describes the protocol. */
public final class BaseXPeer {
    /** Long enough for the JIT compiler to reach the evaluator's hot paths. */
    private static final double WARM_UP_SECONDS = 3;

    private final Context context = new Context(false);
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    /** The seconds after which a query is stopped, and counts -1 items. */
    private final double limit = Double.parseDouble(System.getenv().getOrDefault("QUERY_LIMIT", "1e6"));
    private long count;

    private BaseXPeer() {
        context.options.set(MainOptions.MAINMEM, true);
        context.options.set(MainOptions.TEXTINDEX, false);
        context.options.set(MainOptions.ATTRINDEX, false);
        context.options.set(MainOptions.CHOP, false);
    }

    private double parse(String path) throws Exception {
        new Close().execute(context);
        long start = System.nanoTime();
        new CreateDB("bench", path).execute(context);
        return (System.nanoTime() - start) / 1e9;
    }

    /** A compiled query caches its results, so each run compiles anew, off the clock. */
    private double query(String text) throws Exception {
        try (QueryProcessor processor = new QueryProcessor(text, context)) {
            processor.compile();
            long start = System.nanoTime();
            long items = 0;
            ScheduledFuture<?> stop = timer.schedule(processor::stop, (long) (limit * 1e3), TimeUnit.MILLISECONDS);
            try {
                for (Iter iter = processor.iter(); iter.next() != null; ) items++;
            } catch (JobException stopped) {
                items = -1;
            }
            stop.cancel(false);
            count = items;
            return (System.nanoTime() - start) / 1e9;
        }
    }

    private static double best(double budget, Callable<Double> run) throws Exception {
        long start = System.nanoTime();
        double fastest = run.call();
        while (System.nanoTime() - start < budget * 1e9) fastest = Math.min(fastest, run.call());
        return fastest;
    }

    public static void main(String[] args) throws Exception {
        double budget = Double.parseDouble(args[2]);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        List<String[]> queries = input.lines().map(line -> line.split("\t")).toList();

        BaseXPeer peer = new BaseXPeer();
        for (int pass = 0; pass < 2; pass++) {
            System.out.println("parse\t0\t" + best(budget, () -> peer.parse(args[1])));
        }
        System.gc();
        Iterator<String[]> rotation = Stream.generate(() -> queries).flatMap(List::stream).iterator();
        best(WARM_UP_SECONDS, () -> peer.query(rotation.next()[1]));
        System.out.println("ready\t0\t0");
        for (String[] query : queries) {
            double seconds = best(budget, () -> peer.query(query[1]));
            System.out.println(query[0] + "\t" + peer.count + "\t" + seconds);
        }
        peer.timer.shutdownNow();
    }
}
