// archive.js SCENES STORE DATE: solve a folder of scenes at once, and publish only from DATE.
import { createPipeline, discover, openStore } from '../../dist/index.js';

const [scenes, location, publishFrom] = process.argv.slice(2);
const pipeline = createPipeline({ store: await openStore(location) });
await pipeline.submit({ ...(await discover([scenes])).tiles[0], publishFrom });
await pipeline.close();
