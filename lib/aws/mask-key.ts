import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { IronlakeError, messageOf } from '../model/problem.js';
import { setting } from './runtime.js';

const SHORTEST = 32;

/** Retrying these would not help. */
const REFUSALS = ['ResourceNotFoundException', 'AccessDeniedException', 'InvalidRequestException', 'DecryptionFailure'];

let cached: Promise<string> | undefined;

/** The key of `hash` masks, read once in the life of a function. A failed read is not remembered. */
export function maskKey(): Promise<string> {
  cached ??= readSecret(setting('MASK_SECRET')).catch((error) => {
    cached = undefined;
    throw error;
  });
  return cached;
}

async function readSecret(SecretId: string): Promise<string> {
  const { SecretString = '' } = await new SecretsManagerClient({ maxAttempts: 5 })
    .send(new GetSecretValueCommand({ SecretId }))
    .catch((error: Error) => {
      if (!REFUSALS.includes(error.name)) throw error;
      throw new IronlakeError({
        code: 'mask-key',
        where: SecretId,
        cause: `the mask key cannot be read (${messageOf(error)})`,
        remedy: 'Check that the secret exists, and that its KMS key lets this function decrypt.',
      });
    });
  if (SecretString.length >= SHORTEST) return SecretString;
  throw new IronlakeError({
    code: 'mask-key',
    where: SecretId,
    cause: 'the mask key is too short to keep hashed values secret',
    remedy: `Store at least ${SHORTEST} random characters in it, as plain text.`,
  });
}
