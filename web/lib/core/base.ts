// What all the workers of one instance share.

import { Folder } from "../host/temporary";
import type { Alive } from "../workers/alive";
import type { UnpackWorker } from "../workers/unpack.worker";
import { type DownloadOptions, Downloads, type ModuleName } from "./downloads";
import { Spawner } from "./spawn";
import { Watched } from "./watched";

export class Base {
  readonly downloads: Downloads;
  readonly folder: Folder;
  private readonly spawner = new Spawner();
  private readonly modules = new Map<ModuleName, Promise<WebAssembly.Module>>();

  constructor(
    options: DownloadOptions,
    readonly closed: AbortSignal,
  ) {
    this.downloads = new Downloads(options, closed);
    this.folder = new Folder(closed);
  }

  spawn<Api extends Alive>(name: Exclude<ModuleName, "formats">, onDeath?: () => void): Watched<Api> {
    return new Watched(this.spawner.spawn(this.downloads.address(`${name}.worker`), name), this.closed, onDeath);
  }

  /** It is compiled once, unless that fails. */
  module(name: ModuleName): Promise<WebAssembly.Module> {
    const module = this.modules.get(name) ?? this.compile(name);
    this.modules.set(name, module);
    return module;
  }

  private async compile(name: ModuleName): Promise<WebAssembly.Module> {
    const worker = this.spawn<UnpackWorker>("unpack");
    try {
      const started = this.downloads.fetched("unpack").then((own) => worker.call((unpacker) => unpacker.start(own)));
      const [packed] = await Promise.all([this.downloads.fetched(name), started]);
      return await worker.call((unpacker) => unpacker.compile(packed));
    } catch (error) {
      this.modules.delete(name);
      return this.downloads.fail(name, error);
    } finally {
      worker.stop();
    }
  }
}
