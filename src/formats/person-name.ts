// What DICOM JSON and XML call the parts of a person's name.

export const NAME_GROUPS: readonly string[] = ['Alphabetic', 'Ideographic', 'Phonetic'];
export const NAME_COMPONENTS: readonly string[] = ['FamilyName', 'GivenName', 'MiddleName', 'NamePrefix', 'NameSuffix'];
