// Builds the output element by element, so that nothing reaches it without a decision.

import { DicomError, FETCH_BULK_DATA } from '../../base/dicom-error.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { pixelElementOf } from '../../pixels/image.js';
import { describeTag } from '../../standard/dictionary.js';
import {
  creatorTagOf,
  ENCAPSULATED_DOCUMENT,
  isPrivateCreator,
  isPrivateTag,
  OVERLAY_DATA,
} from '../../standard/tag.js';
import type { FlagCode } from '../flags.js';
import type { CleanOption } from '../profile/row.js';
import type { Treatment } from '../profile/treatment.js';
import type { Policy } from '../rules/policy.js';
import { Chooser, CONTENT_SEQUENCE, isContentDate, isContentValue } from './choose.js';
import { actionOfContent } from './context.js';
import { rebuildCsa } from './csa.js';
import type { Disguise } from './disguise.js';
import type { Findings, Place } from './findings.js';
import { mayBeAge } from './finish.js';
import { admitPrivate, hasContent, hasLostSafeElements, mayBeImage } from './private.js';
import { isPixelTag, isUnreadable, replacementOf, vrByLook, withoutTail, withTrueVr } from './values.js';

const LOSSES: Record<CleanOption, FlagCode> = {
  descriptors: 'lost-descriptors',
  'structured-content': 'structured-content',
  graphics: 'lost-graphics',
};

/** One pass over one file. */
export class AttributeCleaner {
  private readonly chooser: Chooser;
  /** Whether rectangles are painted in the image, so that a copy of it would show what they hide. */
  private readonly paints: boolean;

  constructor(
    private readonly input: Dataset,
    private readonly policy: Policy,
    private readonly disguise: Disguise,
    private readonly findings: Findings,
  ) {
    this.chooser = new Chooser(input, policy);
    this.paints = policy.blank.length > 0 && pixelElementOf(input) !== undefined;
  }

  clean(): Dataset {
    const [source, target] = [this.input, new Dataset()];
    return this.fill({ source, target, path: [], isDummy: false, isRetained: false, within: undefined });
  }

  /** `valuePlace` is for the value of a content item, which may be retained or a dummy while its name and children stay. */
  private fill(place: Place, valuePlace = place): Dataset {
    const { source, target } = place;
    const creators: DataElement[] = [];
    let usedCreators: Set<number> | undefined;
    for (const element of source.list()) {
      const { tag } = element;
      if (isPrivateCreator(tag)) {
        creators.push(element);
        continue;
      }
      const result = this.treatAny(element, valuePlace !== place && isContentValue(tag) ? valuePlace : place);
      if (result === undefined) continue;
      target.edit(tag, result);
      if (isPrivateTag(tag)) usedCreators = (usedCreators ?? new Set()).add(creatorTagOf(tag));
    }
    for (const creator of creators) this.treatCreator(creator, place, usedCreators?.has(creator.tag) === true);
    return target;
  }

  private treatCreator(creator: DataElement, place: Place, isUsed: boolean): void {
    const { policy, findings } = this;
    const { source, target } = place;
    const result = isUsed ? creator : this.treatAny(creator, place);
    if (result) target.edit(creator.tag, result);
    if (!policy.appliesProfile) return;
    if (isUsed) findings.kept.push({ element: creator, place, isTyped: false, isRetained: false });
    if (policy.options.has('safe-private') || findings.flags.has('lost-private')) return;
    if (hasLostSafeElements(creator, source, target)) findings.flags.add('lost-private');
  }

  private treatAny(element: DataElement, place: Place): DataElement | undefined {
    const { findings } = this;
    const before = findings.changeCount;
    const result = isPrivateTag(element.tag) ? this.treatPrivate(element, place) : this.treatStandard(element, place);
    if (place.path.length === 0 && findings.changeCount > before) findings.originals.push(element);
    return result;
  }

  private treatPrivate(stored: DataElement, place: Place): DataElement | undefined {
    const { policy, findings } = this;
    const admitted = admitPrivate(stored, place.source, policy, findings);
    if (admitted === undefined) return findings.note(place, stored.tag, 'removed');
    const { element, rule, isCsaHeader, isUnlisted, isByTable } = admitted;
    if (this.paints && isByTable && !isCsaHeader && mayBeImage(element)) {
      findings.flags.add('lost-image-copies');
      return findings.note(place, stored.tag, 'removed');
    }
    const vr = policy.appliesProfile && !rule ? vrByLook(element) : element.vr;
    const treatment = policy.treatmentOfPrivate(element.tag, vr, rule);
    if (isCsaHeader && treatment.action === 'keep') return this.rebuild(element, place);
    // A date or a UID under another VR is changed as what it is, and keeps the VR that it states.
    const isDisguised = vr !== element.vr && (treatment.action !== 'keep' || treatment.shifts);
    const result = this.treat(isDisguised ? element.withVr(vr) : element, treatment, place);
    if (isUnlisted && !result?.items?.some(hasContent)) return result && findings.note(place, stored.tag, 'removed');
    return isDisguised && element.vr !== 'UN' ? result?.withVr(element.vr) : result;
  }

  private rebuild(header: DataElement, place: Place): DataElement | undefined {
    const { tag } = header;
    const bytes = header.items || header.fragments ? undefined : rebuildCsa(header.bytes);
    if (bytes) return this.findings.note(place, tag, 'cleaned', elementFromBytes(place.target, tag, 'OB', bytes));
    if (header.length > 0) this.findings.flags.add('unreadable-sequence');
    return this.findings.note(place, tag, 'removed');
  }

  private treatStandard(element: DataElement, place: Place): DataElement | undefined {
    const { tag } = element;
    if (isPixelTag(tag) && place.path.length > 0 && !this.policy.keepsNestedPixels)
      return this.findings.note(place, tag, 'removed');
    return this.treat(element, this.chooser.treatmentOf(tag, place), place);
  }

  private treat(element: DataElement, treatment: Treatment, place: Place): DataElement | undefined {
    const { findings, disguise } = this;
    const { tag, items } = element;
    const { entry, rule } = treatment;
    const action = this.chooser.actionOf(element, treatment, place);
    this.observe(element, treatment, action === 'keep');
    if (treatment.shifts && !(place.isDummy && isContentDate(tag))) {
      const shifted = disguise.shift(withTrueVr(element, entry), place);
      if (shifted) return shifted;
    }
    if (items && (action === 'remove' || action === 'empty')) this.gatherFrom(items);
    if (action === 'remove') return findings.note(place, tag, 'removed');
    if (action === 'empty') return disguise.empty(withTrueVr(element, entry), place);
    if (action === 'replace') {
      const { vr } = withTrueVr(element, entry);
      return findings.note(place, tag, 'replaced', replacementOf(place.target, tag, vr, rule?.value ?? ''));
    }
    if (isUnreadable(element, entry) && (entry || this.policy.appliesProfile)) {
      findings.flags.add('unreadable-sequence');
      return findings.note(place, tag, 'removed');
    }
    if (items) return this.descend(element, items, place, action === 'dummy', treatment.cleanedBy);
    return action === 'keep'
      ? this.keep(element, treatment, place)
      : disguise.replace(withTrueVr(element, entry), action, place);
  }

  /** Records what the element means for the report and the search, whatever becomes of it. */
  private observe(element: DataElement, { rule, identifies, lacks, entry }: Treatment, isKept: boolean): void {
    const { flags, matched, identifiers } = this.findings;
    if (rule) matched.add(rule.name);
    if (identifies) identifiers.addElement(identifies, element);
    if (isKept || rule) return;
    if (lacks && (element.items?.length ?? element.length) > 0) flags.add(LOSSES[lacks]);
    else if (entry?.tag === OVERLAY_DATA && this.policy.appliesProfile) flags.add('lost-overlays');
  }

  /** A sequence that goes may hold identifiers that other text repeats. */
  private gatherFrom(items: readonly Dataset[]): void {
    for (const item of items) {
      for (const element of item.list()) {
        const kind = isPrivateTag(element.tag) ? undefined : this.policy.treatmentOf(element.tag).identifies;
        if (kind) this.findings.identifiers.addElement(kind, element);
        if (element.items) this.gatherFrom(element.items);
      }
    }
  }

  private keep(element: DataElement, treatment: Treatment, place: Place): DataElement | undefined {
    const { tag } = element;
    const { entry, rule, cleanedBy } = treatment;
    const isRetained = treatment.isRetained || place.isRetained;
    if (element.bulkDataUri !== undefined) {
      const message = `${describeTag(tag)} is not in memory`;
      throw new DicomError('not-loaded', message, { ...FETCH_BULK_DATA, path: [...place.path, tag] });
    }
    const { appliesProfile } = this.policy;
    const kept = !appliesProfile || (rule && !entry) ? element : withoutTail(element, entry);
    const isTyped = cleanedBy !== undefined || place.within !== undefined || entry === undefined;
    const isSearched = appliesProfile && !rule && kept.length > 0 && !isPixelTag(tag);
    if (isSearched) this.findings.kept.push({ element: kept, place, isTyped, isRetained });
    if (this.paints && (isPrivateTag(tag) ? mayBeImage(kept) : isPixelTag(tag) && place.path.length > 0))
      this.findings.flags.add('unblanked-copy');
    if (appliesProfile && (entry?.tag === OVERLAY_DATA || tag === ENCAPSULATED_DOCUMENT))
      this.findings.flags.add('unchecked-content');
    if (mayBeAge(kept)) this.findings.ages.push({ element: kept, place, isTyped, isRetained });
    return kept === element ? element : this.findings.note(place, tag, 'cleaned', kept);
  }

  private descend(
    { tag }: DataElement,
    sources: Dataset[],
    outer: Place,
    becomesDummy: boolean,
    cleanedBy: CleanOption | undefined,
  ): DataElement | undefined {
    const isDummy = outer.isDummy || becomesDummy;
    const within = cleanedBy ?? outer.within ?? (isPrivateTag(tag) ? 'private' : undefined);
    const items: Dataset[] = [];
    for (const [index, source] of sources.entries()) {
      const target = new Dataset(undefined, outer.target.tape, outer.target.block);
      target.parent = outer.target;
      const place = { source, target, path: [...outer.path, tag, index], isDummy, isRetained: false, within };
      const item = within === 'structured-content' && !isDummy ? this.fillContentItem(place) : this.fill(place);
      if (item) items.push(item);
    }
    // That sequence may be absent, but not empty.
    if (tag === CONTENT_SEQUENCE && items.length === 0 && sources.length > 0) return undefined;
    return elementFromBytes(outer.target, tag, 'SQ', undefined, { items });
  }

  private fillContentItem(place: Place): Dataset | undefined {
    const action = actionOfContent(place.source, this.policy, this.findings);
    if (action === 'keep') return this.fill(place);
    if (action === 'retain') return this.fill(place, { ...place, isRetained: true });
    if (action === 'dummy' || this.chooser.countsContentItems) return this.fill(place, { ...place, isDummy: true });
    this.gatherFrom([place.source]);
    this.findings.noteAt(place.path, 'removed');
    return undefined;
  }
}
